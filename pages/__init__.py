"""One file per page, and their order in the navigation."""

from components.site import Site
from pages import (
    allocation,
    backtests,
    blend,
    block_maxima,
    bootstrap,
    data,
    ewma,
    garch,
    garch_diagnostics,
    gaussian,
    historical,
    learn,
    monte_carlo,
    overview,
    peaks,
    portfolio,
    ranking,
    scenarios,
    shortfall,
    skew_student,
    stress,
    tail_index,
)
from pages.report import CHAPTERS

_GROUPS = {
    "": (overview, data, learn),
    "Classical": (historical, bootstrap, gaussian, ewma, skew_student, monte_carlo),
    "Extreme values": (block_maxima, peaks, tail_index),
    "Volatility": (garch, garch_diagnostics, blend),
    "Which to believe": (shortfall, backtests, ranking),
    "Portfolio": (portfolio, scenarios, stress, allocation),
}

SITE = Site({name: [each.PAGE for each in group] for name, group in _GROUPS.items()}, CHAPTERS)
