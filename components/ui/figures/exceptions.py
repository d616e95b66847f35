"""Losses against the VaR that was forecast for them."""

from collections.abc import Iterable

from components.ui.blocks import Chart
from components.ui.figures.base import Part, chart, line, percent_axis, points, snug_day_axis
from components.ui.figures.colours import EXCEPTION, GREY
from core.numerics import Days, Floats


def exceptions_chart(
    days: Days, losses: Floats, var: Floats, colour: str, title: str, more: Iterable[Part] = ()
) -> Chart:
    """`more` are further traces, drawn under the exceptions."""
    exceeded = losses > var
    marks = points(
        days[exceeded], losses[exceeded], "Exception", EXCEPTION, size=8, symbol="diamond"
    )
    traces = [
        line(days, losses, "Loss", GREY, width=1),
        line(days, var, "VaR", colour, width=2),
        *more,
        marks | {"cliponaxis": False},
    ]
    return chart(traces, snug_day_axis(days), percent_axis(title))
