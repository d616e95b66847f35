"""The code that a page shows is run, and must give the figure on the page."""

import json
import re
import shlex

import pytest

from cli import main
from components.ui.blocks import Code
from pages import SITE
from tests.shown import Shown

SEARCH = (
    "source=sample:sp500&source=sample:nasdaq&weights=-0.2,1.2&start=2016-01-01&confidence=0.975"
    "&model=ewma:lambda=0.9&model=garch:variance=gjr&focus=garch&refit=200&var_limit=0.03"
)
PAGES = [page for page in SITE.pages.values() if page.panels[-1].key == "code"]


def numbers(text):
    return [float(each) for each in re.findall(r"(?<![\w.=-])-?\d+\.\d+(?:e-\d+)?", text)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.title)
def test_the_code_gives_the_figure_on_screen(page, capsys):
    # Ranking every model over two days would simulate for a minute.
    shown = Shown(page, SEARCH if page.path == "ranking" else f"{SEARCH}&horizon=2")
    python, *command = (block.text for block in shown.blocks("code") if isinstance(block, Code))
    exec(python, {})
    figure = numbers(capsys.readouterr().out)[0]
    leading = [panel.key for panel in page.panels if panel.key != "one_asset"][:2]
    on_screen = shown.text(*leading).replace("−", "-")
    assert f"{figure:.2%}" in on_screen or f"{figure:.4f}" in on_screen
    if command:
        assert main([*shlex.split(command[0])[1:], "--format", "json"]) == 0
        assert figure in numbers(json.dumps(json.loads(capsys.readouterr().out)["results"]))


def test_nearly_every_page_has_code():
    without = {page.path for page in SITE.pages.values() if page not in PAGES}
    assert without == {"data", "garch-diagnostics", "learn"}
