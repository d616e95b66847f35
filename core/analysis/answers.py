"""How to read one file, written after its name: "fund.csv#date_order=dmy,column=NAV"."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias
from urllib.parse import unquote

from core.analysis.by_asset import escaped
from core.analysis.settings import Settings
from core.errors import SettingError
from core.messages import listed, quoted
from data_cache.files.choices import DECLARED, Choices

# New values by `Settings` field, as text; None means the default.
Edit: TypeAlias = dict[str, Any]

# The settings that say how to read a file.
READING_SETTINGS = tuple(DECLARED)
UNANSWERED = Choices()

_KEYS = {"column" if name == "columns" else name: name for name in READING_SETTINGS}
_START = re.compile(f"#(?=(?:{'|'.join(_KEYS)})=)")


def address_of(source: str) -> str:
    """The source without its answers."""
    return _START.split(source, maxsplit=1)[0]


def own_answers(source: str) -> Edit:
    address, answers = address_of(source), Edit()
    for part in filter(None, source[len(address) + 1 :].split(",")):
        key, _, text = part.partition("=")
        if key not in _KEYS:
            text = f"{quoted(key)} is none of {listed(_KEYS, None)}."
            raise SettingError(text, code="unknown_setting", name=key)
        text = unquote(text)
        answers[_KEYS[key]] = [*answers.get("columns", ()), text] if key == "column" else text
    return answers


def answers_in(choices: Choices) -> Edit:
    """The choices that are not left to the reader."""
    given = {name: getattr(choices, name) for name in READING_SETTINGS}
    return {
        name: list(value) if name == "columns" else str(value)
        for name, value in given.items()
        if value != getattr(UNANSWERED, name)
    }


def with_answers(choices: Choices, answers: Mapping[str, Any]) -> Choices:
    if not answers:
        return choices
    checked = Settings(**{name: to for name, to in answers.items() if to is not None})
    return replace(choices, **{name: getattr(checked, name) for name in answers})


def stated(sources: Sequence[tuple[str, Choices | None]]) -> Edit:
    """The settings that name these sources, and read each file by its own choices.

    A lone file's answers are plain settings. What is not a file has no choices.
    """
    files = [choices for _, choices in sources if choices]
    edit: Edit = dict.fromkeys(READING_SETTINGS)
    if len(files) == 1:
        return edit | answers_in(files[0]) | {"sources": [address for address, _ in sources]}
    return edit | {"sources": [_written(name, each or UNANSWERED) for name, each in sources]}


def _written(address: str, choices: Choices) -> str:
    answers = answers_in(choices)
    pairs = [("column", name) for name in answers.pop("columns", ())] + list(answers.items())
    return f"{address}#{','.join(f'{k}={escaped(v)}' for k, v in pairs)}" if pairs else address
