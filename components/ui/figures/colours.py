"""Chart colours. All are mid-tones, so one figure serves the light and the dark theme."""

from core.models import Fit, Model

ACCENT = "#2f74d0"
# Observed data, behind whatever is fitted to it.
GREY = "#8b95a5"
# VaR and ES marks, and exceptions.
VAR = "#d98400"
ES = "#b0559a"
EXCEPTION = "#dc4c2c"
# For series that are not models; after Okabe and Ito, who chose them for colour blindness.
SERIES = (ACCENT, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c6bd6", GREY)
# See-through, so that figures in the theme's ink can be read on every cell.
DIVERGING = (
    (0, "rgba(213,94,0,0.65)"),
    (0.5, "rgba(139,149,165,0.1)"),
    (1, "rgba(47,116,208,0.65)"),
)

# A hue for each family, and shades within it. No chart tells models apart by colour alone.
_MODELS = {
    "blend": ACCENT,
    "historical": "#7b68c8",
    "weighted-historical": "#a078c0",
    "bootstrap": "#9088d8",
    "gaussian": "#3fa7dc",
    "student": "#1596a8",
    "skew-student": "#5b6fe0",
    "cornish-fisher": "#6fbfc7",
    "ewma": "#c9a400",
    "gbm": "#7f9fe8",
    "gev": "#e69f00",
    "pot": "#d55e00",
    "tail-index": "#b5733c",
    "garch": "#009e73",
    "fhs": "#6aa84f",
    "garch-evt": "#2b8068",
    "mc-normal": "#cc79a7",
    "mc-student": "#a94d8f",
    "t-copula": "#c2527a",
}


def model_colour(model: Model[Fit] | type[Model[Fit]]) -> str:
    return _MODELS.get(model.name, GREY)


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
