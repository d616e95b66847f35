"""One file per page, and their order in the navigation."""

import logging
from importlib import import_module
from importlib.util import find_spec

from components.page import Page
from components.site import Site
from pages.report import CHAPTERS

_GROUPS = {
    "": "overview data",
    "Classical": "historical bootstrap gaussian ewma skew_student monte_carlo",
    "Extreme values": "block_maxima peaks tail_index",
    "Volatility": "garch garch_diagnostics blend",
    "Which to believe": "shortfall backtests ranking",
    "Portfolio": "portfolio scenarios stress allocation",
    "Help": "learn",
}


def _pages(names: str) -> list[Page]:
    pages = []
    for name in names.split():
        if find_spec(f"pages.{name}"):
            try:
                pages.append(import_module(f"pages.{name}").PAGE)
            except Exception:
                logging.exception("pages.%s cannot be imported", name)
    return pages


SITE = Site({group: _pages(names) for group, names in _GROUPS.items()}, CHAPTERS)
