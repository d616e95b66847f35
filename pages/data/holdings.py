"""The holdings grid, and the box for pasting them from a spreadsheet."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import dash_bootstrap_components as dbc
from dash import Dash, Input, Output, State, ctx, html, no_update
from dash.development.base_component import Component
from dash_ag_grid import AgGrid

from components import ids
from components.blocks import Block, Buttons, Caption, Link
from components.controls import SettingControl, Shown
from components.formats import MONEY
from components.page import Panel, Widget, change_settings
from components.server import bodies
from components.url_state import UrlState
from components.view import View
from core.analysis.holdings import Edit, Holdings
from core.errors import SettingError, TailsightError

_GRID, _TEXT, _KIND, _USE, _SAID = (
    f"holdings-{part}" for part in ("grid", "text", "kind", "use", "said")
)
_ADD = "Add an asset…"
_KINDS = {"auto": "Detect", "percent": "Percent", "fractions": "Fractions", "amounts": "Amounts"}
_BASES = ("USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD", "SEK", "NOK", "DKK", "PLN", "CNY", "INR")
_EDITED = {"editable": True, "cellDataType": False}
_NUMBER = _EDITED | {"type": "rightAligned", "flex": 2, "minWidth": 90}
_COLUMNS = [
    {"field": "asset", "headerName": "Asset", "flex": 4, "minWidth": 150, **_EDITED}
    | {"cellClassRules": {"quiet": "params.data.quiet"}},
    {"field": "weight", "headerName": "Weight", **_NUMBER},
    {"field": "amount", "headerName": "Amount", **_NUMBER},
    {"field": "currency", "headerName": "Currency", "width": 95, **_EDITED},
    {"field": "history", "headerName": "History", "width": 225, "cellClass": "quiet"},
    {"field": "remove", "headerName": "", "width": 44, "cellClass": "remove"},
]


class _BaseCurrency(SettingControl):
    def shown(self, view: View) -> Shown:
        codes = dict.fromkeys([*self.option.choices, *_BASES, view.settings.currency])
        options = [{"value": code, "label": self.option.choices.get(code, code)} for code in codes]
        return {"select": {"options": options, "value": view.settings.currency}}


def _layout() -> Component:
    grid = AgGrid(
        id=_GRID,
        columnDefs=_COLUMNS,
        rowData=[],
        defaultColDef={"sortable": False, "resizable": False, "suppressMovable": True},
        dashGridOptions={
            "domLayout": "autoHeight",
            "rowHeight": 32,
            "headerHeight": 32,
            "singleClickEdit": True,
            "stopEditingWhenCellsLoseFocus": True,
            "suppressNoRowsOverlay": True,
        },
        style={"height": None},
    )
    kinds = [{"value": word, "label": label} for word, label in _KINDS.items()]
    paste = [
        html.Label("Or paste from a spreadsheet", htmlFor=_TEXT),
        dbc.Textarea(id=_TEXT, rows=3, size="sm", placeholder="AAPL  60%\nTLT  30%\nCash  10%"),
        html.Label("The numbers are", htmlFor=_KIND, className="visually-hidden"),
        dbc.Select(id=_KIND, options=kinds, value="auto", size="sm"),
        html.Button("Use these", id=_USE, type="button", className="chip"),
    ]
    said = html.Div(id=_SAID, className="notice bad said", role="alert")
    parts = [html.Div([html.Div(grid, className="rows"), said]), html.Div(paste, className="paste")]
    return html.Div(parts, className="holdings")


def _holdings(view: View) -> Holdings:
    return Holdings(view.settings, read_paths=view.read_paths)


def _rows(view: View) -> list[dict[str, Any]]:
    held = _holdings(view)

    def row(name: str, weight: float) -> dict[str, Any]:
        amount = MONEY(weight * view.settings.value) if weight else "0"
        return {"asset": name, "weight": f"{100 * weight + 0:.6g}%", "amount": amount}

    rows = [
        row(each.name, each.weight)
        | {"currency": each.currency, "remove": "×" * (len(held.positions) > 1)}
        for each in held.positions
    ]
    for shown, each in zip(rows, held.loaded, strict=False):
        shown["currency"] = shown["currency"] or each.currency or ""
        shown["history"] = "{} to {}".format(*each.history)
    cash = row("Borrowed" if held.cash < 0 else "Cash", held.cash) | {"quiet": True}
    return [*rows, cash, {"asset": _ADD, "quiet": True}]


def _cell_edit(held: Holdings, event: Any) -> Edit:
    if not (isinstance(event, dict) and isinstance(row := event.get("rowIndex"), int) and row >= 0):
        raise SettingError("That cell cannot be edited.")
    edits: Mapping[Any, Callable[[int, str], Edit]] = {
        "asset": held.named,
        "weight": held.weighted,
        "amount": held.funded,
        "currency": held.quoted_in,
        "remove": lambda row, _: held.named(row, ""),
    }
    column, typed = str(event.get("colId")), str(event.get("value") or "").replace(_ADD, "")
    if column not in edits or (row > len(held.positions) and column != "asset"):
        raise SettingError("Name the asset first.")
    return edits[column](row, typed)


def _connect(app: Dash) -> None:
    @app.callback(
        Output(_SAID, "children"),
        Output(_GRID, "rowData"),
        Input(_GRID, "cellValueChanged"),
        Input(_GRID, "cellClicked"),
        Input(_USE, "n_clicks"),
        State(_TEXT, "value"),
        State(_KIND, "value"),
        State(ids.SEARCH, "data"),
        prevent_initial_call=True,
    )
    def edit(
        changed: Any, clicked: Any, _: object, text: object, kind: object, search: object
    ) -> Any:
        state = UrlState.parse(bodies.text(search or ""))
        view = View(state)
        try:
            if ctx.triggered_id == _USE:
                changes = _holdings(view).pasted(str(text or ""), str(kind))
            elif f"{_GRID}.cellValueChanged" in ctx.triggered_prop_ids:
                last = changed[-1] if isinstance(changed, list) and changed else None
                changes = _cell_edit(_holdings(view), last)
            elif isinstance(clicked, dict) and clicked.get("value") == "×":
                changes = _cell_edit(_holdings(view), clicked)
            else:
                return no_update, no_update
        except TailsightError as error:
            return str(error), _rows(view)
        change_settings(changes)
        # An edit that changes nothing is not sent back with the view, so the cell is reset here.
        return "", _rows(view) if state.changed(changes) == state else no_update


def _notes(view: View) -> Iterator[Block]:
    held, links = _holdings(view), []
    if view.settings.weights:
        links.append(Link("Equal weights", {"weights": None}))
    if 0 != held.cash < 1:
        links.append(Link("Scale the weights to 100%", held.scaled()))
    if links:
        yield Buttons(links)
    yield Caption(
        "Click a cell to edit it. A negative weight is a short position, and what the weights "
        "leave is cash. Changing an amount changes the position's value. The portfolio is "
        "rebalanced to these weights every period."
    )


PANEL = Panel(
    "holdings",
    _notes,
    "Holdings",
    controls=[_BaseCurrency("currency")],
    widget=Widget(_layout, _connect, lambda view: {_GRID: {"rowData": _rows(view)}}),
    needs_data=False,
)
