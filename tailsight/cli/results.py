"""Runs each model asked for. One that fails leaves the others standing."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

from core.analysis import Analysis
from core.errors import TailsightError
from core.messages import Message, either
from core.models import Fit, Model, parse_model
from tailsight.cli.output import say, warn

Result: TypeAlias = dict[str, Any]


def chosen_models(analysis: Analysis, typed: Sequence[str] | None) -> list[tuple[str, Model[Fit]]]:
    """Each model with its name as typed. A mistyped one is reported before any data is read."""
    if typed:
        return [(text, parse_model(text)) for text in typed]
    return [(str(model), model) for model in analysis.models()]


def _idle_options(model: Model[Fit]) -> Iterator[Message]:
    """A page hides an option that does not apply. On the command line it must be said."""
    values = model.values()
    for key, declared in model.options().items():
        if declared.only_if and values[key] != declared.default:
            other, words = declared.only_if
            if values[other] not in words:
                text = f"The option {key} has no effect unless {other} is {either(words)}."
                yield Message(text, code="idle_option", name=key)


def each_model(
    models: Sequence[tuple[str, Model[Fit]]],
    work: Callable[[str, Model[Fit]], Result],
    blank: Result,
) -> list[Result]:
    """`blank` holds the keys of a result, with the values that they have after an error."""
    results = []
    for name, model in models:
        result = {"model": name, **blank, "warnings": [], "error": None, "error_code": None}
        try:
            result |= work(name, model)
        except TailsightError as error:
            result |= {"error": error.message, "error_code": error.code}
        result["warnings"] = [*_idle_options(model), *result["warnings"]]
        # A model written for an earlier release warns in plain strings.
        result["warning_codes"] = [getattr(each, "code", "other") for each in result["warnings"]]
        results.append(result)
    return results


def report_problems(results: Sequence[Result]) -> None:
    """Warnings and errors go to stderr. If no model worked, the input was bad."""
    if all(result["error"] for result in results):
        raise TailsightError(results[0]["error"])
    for result in results:
        warn(result["warnings"], result["model"])
        if result["error"]:
            say(f"failed: {result['model']}: {result['error']}")
