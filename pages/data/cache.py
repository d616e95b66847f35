"""What is cached from Yahoo, with a button to refresh it, and the limits."""

from collections.abc import Iterator
from typing import Any

from dash import Dash, Input, Output, State, html

from components.framework import bodies, ids
from components.framework.dash_adapter import Component
from components.framework.page import Widget, change_settings, panel
from components.framework.url_state import UrlState
from components.framework.view import View
from components.ui import blocks as ui
from components.ui.formats import COUNT
from core.analysis import FRESH_SECONDS, OPTIONS, cached_tickers, limits, refresh, tickers_among
from core.errors import TailsightError
from core.messages import listed
from core.models import MODELS

_BUTTON, _SAID = "refresh", "refresh-said"
_MOST_LISTED = 300


def _layout() -> Component:
    button = html.Button("Refresh", id=_BUTTON, type="button", className="chip")
    said = html.Div(id=_SAID, className="notice bad said", role="alert")
    return html.Div([button, said], className="refresh")


def _shown(view: View) -> dict[str, dict[str, Any]]:
    tickers = tickers_among(view.settings.sources)
    named = listed(tickers) if len(tickers) < 4 else f"these {len(tickers)} tickers"
    return {_BUTTON: {"hidden": not tickers, "children": f"Refresh {named} from Yahoo"}}


def _connect(app: Dash) -> None:
    @app.callback(
        Output(_SAID, "children"),
        Input(_BUTTON, "n_clicks"),
        State(ids.SEARCH, "data"),
        running=[(Output(_BUTTON, "disabled"), True, False)],
        prevent_initial_call=True,
    )
    def download_again(_: object, search: object) -> str:
        said = ""
        try:
            refresh(tickers_among(UrlState.parse(bodies.text(search or "")).all("source")))
        except TailsightError as error:
            said = str(error)
        change_settings({})
        return said


@panel("Cached from Yahoo", widget=Widget(_layout, _connect, _shown), needs_data=False, slow=True)
def _cache(view: View) -> Iterator[ui.Block]:
    cached = sorted(cached_tickers(), key=lambda each: each.fetched, reverse=True)
    if cached:
        yield ui.Table(
            [
                ui.Column("Ticker"),
                ui.Column("Name"),
                ui.Column("Days", COUNT),
                ui.Column("To"),
                ui.Column("Age"),
            ],
            [
                [ui.Link(c.ticker, {"sources": [c.ticker]}), c.name, c.rows, c.last, c.age]
                for c in cached[:_MOST_LISTED]
            ],
        )
    yield ui.Caption(
        "Nothing is cached yet. " * (not cached),
        f"Prices are fetched again once they are {FRESH_SECONDS // 3600} hours old. If "
        "Yahoo fails, the cached ones are used, under a notice that gives their age.",
    )


@panel("Limits", folded=True, needs_data=False)
def _limits(view: View) -> Iterator[ui.Block]:
    efforts: dict[str, float] = {}
    for option in (each for kind in MODELS.values() for each in kind.options().values()):
        if option.effort:
            name = option.key.capitalize()
            efforts[name] = max(efforts.get(name, 0), option.high or 0)
    yield ui.Table(
        [ui.Column("Limit"), ui.Column("At most", COUNT)],
        [
            ["Size of a file, MB", limits.MAX_FILE_BYTES >> 20],
            ["Workbook unpacked, MB", limits.MAX_UNPACKED_BYTES >> 20],
            ["Rows", limits.MAX_ROWS],
            ["Columns", limits.MAX_COLUMNS],
            ["Assets", limits.MAX_ASSETS],
            ["Horizon", OPTIONS["horizon"].high],
            *efforts.items(),
        ],
    )


PANELS = [_cache, _limits]
