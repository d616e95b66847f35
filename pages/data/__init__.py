"""Choosing data, and seeing that it was read right."""

from components.framework.page import Page
from pages.data import cache, holdings, prices, reading, sources, statistics, upload

PAGE = Page(
    path="data",
    title="Data",
    summary="Choose prices or build a portfolio, and check what was read before trusting it.",
    icon="table",
    panels=[
        sources.PANEL,
        upload.PANEL,
        *prices.PANELS,
        reading.PANEL,
        holdings.PANEL,
        *statistics.PANELS,
        *cache.PANELS,
    ],
)
