"""Codes are for ever, and nothing that the product says lacks one."""

import ast
from pathlib import Path

from core.statistics.outcome import Verdict
from tests.reference import ROOT

PACKAGES = ("components", "core", "data_cache", "pages", "tailsight")
OUR_ERRORS = {"TailsightError", "SettingError", "DataError", "FitError", "FileError"}
CALLS = [
    (f"{path.relative_to(ROOT)}:{node.lineno}", node)
    for package in PACKAGES
    for path in sorted((ROOT / package).rglob("*.py"))
    for node in ast.walk(ast.parse(path.read_text("utf-8")))
    if isinstance(node, ast.Call)
]


def code_of(call):
    return next((each.value for each in call.keywords if each.arg == "code"), None)


def in_bare_words(argument):
    """A `Message`, which has its own code, is never called `text`."""
    written = isinstance(argument, ast.Constant | ast.JoinedStr | ast.BinOp)
    return written or getattr(argument, "id", "") == "text"


def test_no_error_is_raised_in_bare_words():
    bare = [
        place
        for place, call in CALLS
        if getattr(call.func, "id", "") in OUR_ERRORS
        and in_bare_words(call.args[0])
        and not code_of(call)
    ]
    assert bare == []


def test_the_codes_are_those_on_record():
    """Add a new code to codes.txt. Never take a released one out."""
    written = [node for _, call in CALLS if (code := code_of(call)) for node in ast.walk(code)]
    codes = {node.value for node in written if isinstance(node, ast.Constant)} | set(Verdict)
    assert codes == set((Path(__file__).parent / "codes.txt").read_text().split())
