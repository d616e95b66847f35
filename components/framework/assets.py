"""Where the styles, scripts and fonts are."""

from pathlib import Path

ASSETS = Path(__file__).parents[2] / "assets"
