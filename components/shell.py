"""What surrounds every page: the navigation, the bar of controls, and the stores that drive it."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from components import ids
from components.bar import BAR, SUGGESTIONS
from components.jobs.cards import waiting_cards
from components.page import Page
from components.raw_html import RawHtml
from components.site import Site
from core.analysis.storage import suggestions

LANES = ("quick", "full")
_TOOLS = (
    ("report", "file-earmark-text", "Report"),
    ("workbook", "file-earmark-spreadsheet", "Workbook"),
    ("code", "code-slash", "Show the code"),
    ("copy-link", "link-45deg", "Copy link"),
)


def _icon(name: str) -> Component:
    hidden: dict[str, Any] = {"aria-hidden": "true"}
    return html.I(className=f"bi bi-{name}", **hidden)


def _page_link(page: Page) -> Component:
    marker: dict[str, Any] = {"data-page": page.path}
    return html.A([_icon(page.icon), page.title], href=f"./{page.path}", **marker)


def _tool(action: str, icon: str, label: str, *, worded: bool = True) -> Component:
    """A button that assets/scripts/shell.js acts on."""
    marker: dict[str, Any] = {"data-action": action}
    words = html.Span(label, className="" if worded else "visually-hidden")
    return html.Button([_icon(icon), words], type="button", title=label, className="tool", **marker)


def _navigation(site: Site) -> Component:
    groups = [
        html.Div([html.Div(name, className="group") if name else None, *map(_page_link, pages)])
        for name, pages in site.groups.items()
    ]
    brand = html.Div(
        [
            html.Span([html.Img(src="assets/logo.svg", alt=""), "Tailsight"], className="name"),
            _tool("theme", "circle-half", "Light or dark", worded=False),
            _tool("settings", "sliders", "Settings", worded=False),
            _tool("menu", "list", "Menu", worded=False),
        ],
        className="brand",
    )
    name: dict[str, Any] = {"aria-label": "Pages"}
    return html.Header([brand, html.Nav(groups, **name)], className="side")


def _suggestions() -> Component:
    options = [html.Option(name, value=source) for source, name in suggestions()]
    return html.Datalist(options, id=SUGGESTIONS)


def shell(site: Site) -> Component:
    stores = [ids.PAGE, ids.MOUNTED, ids.SEARCH, ids.CHANGES, ids.RELEASED]
    stores += [ids.lane(lane, end) for lane in LANES for end in ("request", "reply")]
    name: dict[str, Any] = {"aria-label": "Settings for every page"}
    bar = html.Section([*(each.layout() for each in BAR), _suggestions()], className="bar", **name)
    tools = html.Div([_tool(*each) for each in _TOOLS], className="tools")
    main = html.Main(
        [
            html.Div(RawHtml(ids.BANNERS), className="banners", role="status"),
            html.Div([tools, html.Div(id=ids.CONTENT)], className="sheet"),
        ],
        id="main",
        tabIndex=-1,
    )
    return html.Div(
        [
            html.A("Skip to the page", href="#main", className="visually-hidden-focusable skip"),
            _navigation(site),
            html.Div([bar, main], className="work"),
            waiting_cards(),
            html.Div(id="toast", role="alert"),
            *(dcc.Store(id=store) for store in stores),
        ],
        className="shell",
    )
