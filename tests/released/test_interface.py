"""The flags, JSON keys and addresses of release e0dbe9a, as it gave them."""

import json
import re
from contextlib import suppress
from pathlib import Path

import pytest

from cli import main
from pages import SITE

RELEASED = json.loads((Path(__file__).parent / "interface.json").read_text())


def missing(released, found):
    return set(released.split()) - set(found)


def keys(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield path + key
            yield from keys(inner, f"{path}{key}.")
    elif isinstance(value, list) and value:
        yield from keys(value[0], path)


@pytest.mark.parametrize(("command", "released"), RELEASED["json"].items(), ids=RELEASED["json"])
def test_json_keeps_its_keys(command, released, capsys):
    assert main(command.split()) == 0
    assert not missing(released, keys(json.loads(capsys.readouterr().out)))


@pytest.mark.parametrize(("command", "released"), RELEASED["flags"].items(), ids=RELEASED["flags"])
def test_a_command_keeps_its_flags(command, released, capsys):
    with suppress(SystemExit):
        main([command, "--help"])
    assert not missing(released, re.findall(r"--[a-z-]*[a-z]", capsys.readouterr().out))


@pytest.mark.parametrize(("path", "released"), RELEASED["panels"].items(), ids=RELEASED["panels"])
def test_a_page_keeps_its_address_and_those_of_its_downloads(path, released):
    assert not missing(released, (panel.key for panel in SITE.pages[path].panels))


def test_a_link_keeps_its_keys():
    assert not missing(RELEASED["url_keys"], [*SITE.controls, *SITE.keys])
