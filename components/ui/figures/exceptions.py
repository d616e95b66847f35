"""Losses against the VaR that was forecast for them."""

from collections.abc import Iterable

from components.ui.blocks import Chart
from components.ui.figures.base import Part, chart, diamonds, line, percent_axis, snug_day_axis
from components.ui.figures.colours import GREY, model_colour
from core.backtest import Backtest
from core.numerics import Days, Floats


def exceptions_chart(
    days: Days, losses: Floats, var: Floats, colour: str, title: str, more: Iterable[Part] = ()
) -> Chart:
    """`more` are further traces, drawn under the exceptions."""
    exceeded = losses > var
    traces = [
        line(days, losses, "Loss", GREY, width=1),
        line(days, var, "VaR", colour, width=2),
        *more,
        diamonds(days[exceeded], losses[exceeded], "Exception", 8) | {"cliponaxis": False},
    ]
    return chart(traces, snug_day_axis(days), percent_axis(title))


def backtest_chart(test: Backtest, title: str, more: Iterable[Part] = ()) -> Chart:
    return exceptions_chart(test.days, test.losses, test.var, model_colour(test.model), title, more)
