"""The docs' examples run, their links lead somewhere, and they name all that is public."""

import re
import shlex

import pytest

import core
from tailsight.cli import main
from tests.reference import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(language):
    return [
        pytest.param(found, id=page.stem)
        for page in PAGES
        if (found := re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    ]


@pytest.mark.parametrize("blocks", examples("python"))
def test_python_examples_run(blocks, capsys):
    names = {"__name__": __name__}
    for block in blocks:
        exec(block, names)
    assert not re.search(r"\bnan\b", capsys.readouterr().out)


def test_commands_on_the_samples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [line for each in examples("sh") for line in "".join(each.values[0]).splitlines()]
    commands = [line for line in lines if re.match(r"tailsight \w+ sample:", line)]
    assert len(commands) > 5
    assert [line for line in commands if main(shlex.split(line, comments=True)[1:])] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http)([\w./-]+)[)#]", page.read_text("utf-8"))
    assert [each for each in targets if not (page.parent / each).exists()] == []


def test_every_public_name_and_model_is_documented():
    api, methods = ((ROOT / "docs" / name).read_text("utf-8") for name in ("api.md", "methods.md"))
    assert [name for name in core.__all__ if f"`{name}" not in api] == []
    assert [name for name in core.MODELS if f"`{name}`" not in methods] == []
