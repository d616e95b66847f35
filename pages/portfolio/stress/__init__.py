"""Stress tests: the past replayed, and scenarios that have not happened."""

from components.framework.page import Page
from pages.portfolio.stress import history, what_if

PAGE = Page(
    path="stress",
    title="Stress tests",
    summary="What today's holdings would lose in past crises, and in ones that you make up.",
    icon="lightning",
    panels=[*history.PANELS, *what_if.PANELS],
    recipe=history.recipe,
)
