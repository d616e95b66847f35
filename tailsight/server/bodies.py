"""Checks on what the browser sends to callbacks, and plain answers when something goes wrong."""

import logging
from collections.abc import Callable
from typing import Any

from dash import Dash
from dash.exceptions import DependencyException
from flask import request
from werkzeug.exceptions import BadRequest, HTTPException, NotFound, UnsupportedMediaType
from werkzeug.wrappers import Response

from components.framework.bodies import LONGEST_TEXT, MALFORMED
from components.framework.live import Request
from tailsight.jobs.names import NAME_LENGTH
from tailsight.server.guard import plain

# An upload travels in base 64, which makes 27 MB of the largest file allowed.
MAX_BODY_BYTES = 32 * 2**20
_MOST_ENTRIES = 2_000
_MOST_EDITS = _MOST_JOBS = 100

_log = logging.getLogger("tailsight")


def _require(holds: object) -> None:
    if not holds:
        raise BadRequest(MALFORMED)


def _is_text(value: object) -> bool:
    return isinstance(value, str) and len(value) <= LONGEST_TEXT


def _is_scalar(value: object) -> bool:
    return value is None or isinstance(value, int | float) or _is_text(value)


def _is_list(value: object, of: Callable[[Any], bool], most: int = _MOST_ENTRIES) -> bool:
    return isinstance(value, list) and len(value) <= most and all(map(of, value))


def _is_dict(value: object, of: Callable[[Any], bool]) -> bool:
    return isinstance(value, dict) and _is_list(list(value.values()), of)


def _is_edit(edit: object) -> bool:
    if isinstance(edit, dict) and edit.keys() == {"changes"}:
        return _is_dict(edit["changes"], lambda to: _is_scalar(to) or _is_list(to, _is_scalar))
    return (
        isinstance(edit, dict)
        and _is_dict(edit, _is_scalar)
        and "changes" not in edit
        and all(_is_text(edit.get(name)) for name in ("key", "part"))
    )


_FIELDS: dict[str, Callable[[Any], bool]] = {
    "serial": lambda value: isinstance(value, int),
    "page": _is_text,
    "search": _is_text,
    "edits": lambda value: _is_list(value, _is_edit, _MOST_EDITS),
    "digests": lambda value: _is_dict(value, _is_scalar),
    "visible": lambda value: value is None or _is_list(value, _is_text),
    "awaited": lambda value: value is None or _is_list(value, _is_text),
}


def lane_request(asked: Any) -> Request:
    _require(isinstance(asked, dict))
    _require(all(name in _FIELDS and _FIELDS[name](value) for name, value in asked.items()))
    return Request(**asked)


def released_jobs(given: Any) -> list[str]:
    _require(isinstance(given, dict) and _is_list(given.get("dropped"), _is_text, _MOST_JOBS))
    _require(all(name.isascii() and len(name) == NAME_LENGTH for name in given["dropped"]))
    return list(given["dropped"])


def _is_property(given: object) -> bool:
    return (
        isinstance(given, dict)
        and _is_text(given.get("property"))
        and (_is_text(given.get("id")) or _is_dict(given.get("id"), _is_scalar))
    )


def _matches(given: object, declared: list[tuple[str, str]]) -> bool:
    """Whether these are the properties that a callback declares. A pattern may match several."""

    def match(each: Any, id: str, name: str) -> bool:
        if id.startswith("{"):
            return _is_property(each) or _is_list(each, _is_property)
        return _is_property(each) and (each["id"], each["property"].partition("@")[0]) == (id, name)

    return (
        isinstance(given, list)
        and len(given) == len(declared)
        and all(match(each, *pair) for each, pair in zip(given, declared, strict=True))
    )


def _check_callback(app: Dash) -> None:
    if "Content-Encoding" in request.headers:
        raise UnsupportedMediaType("Compressed requests are not accepted.")
    try:
        body = request.get_json()
    except (BadRequest, RecursionError):
        raise BadRequest(MALFORMED) from None
    _require(isinstance(body, dict) and _is_text(body.get("output")))
    callback = app.callback_map.get(body["output"], {})
    _require("callback" in callback and _is_list(body.get("changedPropIds", []), _is_text))
    _require(not any(name.startswith("stream") for name in body))
    for part in ("inputs", "state"):
        declared = [(each["id"], each["property"]) for each in callback[part]]
        _require(_matches(body.get(part, []), declared))
    if not callback.get("no_output"):
        given, outputs = body.get("outputs"), callback["output"]
        if not isinstance(outputs, list):
            given, outputs = [given], [outputs]
        _require(_matches(given, [(o.component_id_str(), o.component_property) for o in outputs]))


def _answer_plainly(error: Exception) -> Response:
    if isinstance(error, DependencyException):
        error = NotFound()
    if isinstance(error, HTTPException):
        return plain(error.code or 500, error.description or error.name)
    _log.error("%s %r failed", request.method, request.path, exc_info=error)
    return plain(500, "Tailsight failed to answer. The server's log has the details.")


def check_bodies(app: Dash) -> None:
    def check() -> None:
        if request.method == "POST" and request.path == "/_dash-update-component":
            _check_callback(app)

    app.server.debug = False
    app.server.config["MAX_CONTENT_LENGTH"] = MAX_BODY_BYTES
    app.server.before_request(check)
    app.server.register_error_handler(Exception, _answer_plainly)
