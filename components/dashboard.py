"""Puts the shell, the pages and their callbacks together as a Dash app."""

from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, html
from dash.development.base_component import Component

from components import ids
from components.layout import page_layout
from components.live import Request, answer
from components.shell import LANES, shell
from components.site import Site

ASSETS = Path(__file__).parent.parent / "assets"

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" type="image/svg+xml" href="assets/logo.svg">{%css%}</head>
<body>{%app_entry%}<div>{%config%}{%scripts%}{%renderer%}</div></body>
</html>"""


def build_dashboard(site: Site) -> Dash:
    app = Dash(
        "tailsight",
        title="Tailsight",
        update_title=None,
        assets_folder=str(ASSETS),
        index_string=_INDEX,
        health_endpoint="healthz",
    )
    widgets = [each.widget for page in site.pages.values() for each in page.panels if each.widget]
    app.layout = shell(site)
    app.validation_layout = html.Div([app.layout, *(widget.layout() for widget in widgets)])
    _connect_pages(app, site)
    for lane in LANES:
        _connect_lane(app, site, lane)
    for widget in widgets:
        widget.connect(app)
    return app


def _in_browser(app: Dash, function: str, *dependencies: Any, at_start: bool = False) -> None:
    app.clientside_callback(  # type: ignore[no-untyped-call]
        ClientsideFunction("tailsight", function), *dependencies, prevent_initial_call=not at_start
    )


def _connect_pages(app: Dash, site: Site) -> None:
    @app.callback(
        Output(ids.CONTENT, "children"),
        Output(ids.MOUNTED, "data"),
        Input(ids.PAGE, "data"),
        prevent_initial_call=True,
    )
    def open_page(path: str) -> tuple[list[Component], dict[str, str]]:
        page = site.page(path)
        return page_layout(page), {"page": path, "title": page.title}

    inputs = {"role": "input", "key": ALL, "part": ALL}
    _in_browser(app, "start", Output(ids.PAGE, "data"), Input("main", "id"), at_start=True)
    _in_browser(app, "mounted", Input(ids.MOUNTED, "data"))
    _in_browser(app, "edited", Input(inputs, "value"), State(inputs, "id"))
    _in_browser(app, "changed", Input(ids.CHANGES, "data"))


def _connect_lane(app: Dash, site: Site, lane: str) -> None:
    request, reply, busy = (ids.lane(lane, end) for end in ("request", "reply", "busy"))

    @app.callback(
        Output(reply, "data"),
        Input(request, "data"),
        running=[(Output(busy, "data"), True, False)],
        prevent_initial_call=True,
    )
    def respond(asked: dict[str, Any]) -> dict[str, Any]:
        return answer(site, Request(**asked), quick=lane == "quick")

    _in_browser(app, f"{lane}Replied", Input(reply, "data"))
    _in_browser(app, f"{lane}Busy", Input(busy, "data"))
