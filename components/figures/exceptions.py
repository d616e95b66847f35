"""Losses against the VaR that was forecast for them."""

from components.blocks import Chart
from components.figures.base import chart, day_axis, line, percent_axis, points
from components.figures.colours import EXCEPTION, GREY
from core.arrays import Days, Floats


def exceptions_chart(days: Days, losses: Floats, var: Floats, colour: str) -> Chart:
    exceeded = losses > var
    traces = [
        line(days, losses, "Loss", GREY, width=1),
        line(days, var, "VaR", colour, width=2),
        points(days[exceeded], losses[exceeded], "Exception", EXCEPTION, size=8, symbol="diamond"),
    ]
    return chart(traces, day_axis(days), percent_axis("Loss"))
