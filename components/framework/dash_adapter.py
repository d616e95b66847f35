"""All that knows Dash's wire format or its internals. assets/scripts/dash-adapter.js is its twin.

Elsewhere, only Dash's documented components and callbacks are used. The contract tests in
tests/components/framework/test_dash_adapter.py say what a new version of Dash has changed.
"""

import json
from typing import Any, ClassVar

from dash import ClientsideFunction, Dash
from dash.development.base_component import Component
from dash.exceptions import DependencyException
from flask import request
from markupsafe import Markup
from pydantic import Field
from werkzeug.exceptions import BadRequest, NotFound, UnsupportedMediaType

from components.framework.bodies import MALFORMED, Body, List, Map, Scalar, String

__all__ = ["Component", "RawHtml", "check_requests", "element_id", "in_browser", "is_library"]

_CALLBACK_PATH = "/_dash-update-component"


class RawHtml(Component):
    """Shows HTML made by `components.framework.markup`.

    A table as one string costs a fraction of the same table as hundreds of Dash components.
    """

    _namespace = "tailsight_components"
    _type = "RawHtml"
    _children_props: ClassVar[list[str]] = []  # type: ignore[misc]

    def __init__(
        self, id: str | dict[str, Any], html: Markup | None = None, css: str = "raw"
    ) -> None:
        self._prop_names = self.available_properties = ["id", "html", "css"]
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        super().__init__(id=id, html=html or "", css=css)  # type: ignore[no-untyped-call]


def element_id(id: str | dict[str, Any]) -> str:
    """The id that a component's element has in the page."""
    if isinstance(id, str):
        return id
    # Dash's `stringify_id` escapes letters such as α, and its renderer does not.
    return json.dumps(id, sort_keys=True, separators=(",", ":"), ensure_ascii=False)


def in_browser(app: Dash, function: str, *dependencies: Any, at_start: bool = False) -> None:
    """Connect a function that a script has given to `tailsight.dash.callbacks`."""
    app.clientside_callback(  # type: ignore[no-untyped-call]
        ClientsideFunction("tailsight", function), *dependencies, prevent_initial_call=not at_start
    )


def is_library(path: str) -> bool:
    """Whether the path is that of a script which Dash serves, such as plotly.js."""
    return path.startswith("/_dash-component-suites/")


class _Property(Body):
    id: String | Map[Scalar]
    property: String


class _Call(Body):
    """The body of a callback's request. A pattern's place holds a list of the ids that it fits."""

    output: String
    outputs: _Property | List[_Property | List[_Property]] | None = None
    inputs: List[_Property | List[_Property]] = Field(default_factory=list)
    state: List[_Property | List[_Property]] = Field(default_factory=list)
    changedPropIds: List[String] = Field(default_factory=list)

    def fits(self, callback: dict[str, Any]) -> bool:
        """Whether it has the properties that this entry of `Dash.callback_map` declares."""
        pairs: list[tuple[object, Any]] = [
            (self.inputs, callback["inputs"]),
            (self.state, callback["state"]),
        ]
        if not callback["no_output"]:
            if isinstance(outputs := callback["output"], list):
                pairs.append((self.outputs, [each.to_dict() for each in outputs]))
            else:
                pairs.append(([self.outputs], [outputs.to_dict()]))
        return all(
            isinstance(given, list)
            and len(given) == len(declared)
            and all(map(_fits, given, declared))
            for given, declared in pairs
        )


def _fits(given: object, declared: dict[str, str]) -> bool:
    if declared["id"].startswith("{"):
        return given is not None
    # An output that several callbacks share has a suffix after an @.
    return isinstance(given, _Property) and (
        (given.id, given.property.partition("@")[0]) == (declared["id"], declared["property"])
    )


def _check_call(app: Dash) -> None:
    if (request.method, request.path) != ("POST", _CALLBACK_PATH):
        return
    if "Content-Encoding" in request.headers:
        raise UnsupportedMediaType("Compressed requests are not accepted.")
    try:
        body = request.get_json()
    except (BadRequest, RecursionError):
        body = None
    call = _Call.checked(body)
    callback = app.callback_map.get(call.output, {})
    # Dash answers a request for a stream before it looks for the callback.
    streams = any(name.startswith("stream") for name in body)
    if streams or "callback" not in callback or not call.fits(callback):
        raise BadRequest(MALFORMED)


def check_requests(app: Dash) -> None:
    """Refuse, with 400 or 404, the requests that Dash would trust and then fail on with 500."""
    app.server.before_request(lambda: _check_call(app))
    app.server.register_error_handler(
        DependencyException, lambda _: app.server.handle_http_exception(NotFound())
    )
