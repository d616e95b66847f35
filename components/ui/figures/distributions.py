"""A sample beside the distributions fitted to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from components.ui.blocks import Chart
from components.ui.figures.base import (
    DASHES,
    Part,
    axis,
    chart,
    line,
    percent_axis,
    points,
    vertical,
)
from components.ui.figures.colours import ES, GREY, VAR, faded
from components.ui.formats import PERCENT
from core.measures import Risk
from core.numerics import Floats

_SYMBOLS = ("circle", "diamond", "square", "triangle-up")
_WHOLE_TAIL, _BODY_POINTS = 60, 120


@dataclass(frozen=True)
class Curve:
    """A distribution's density, for a histogram, or its quantile function, for a QQ plot."""

    name: str
    function: Callable[[Floats], Floats]
    colour: str


def risk_marks(risk: Risk) -> list[Part]:
    marks = [vertical(risk.var, f"VaR {PERCENT(risk.var)}", VAR, left=True)]
    return [*marks, vertical(risk.es, f"ES {PERCENT(risk.es)}", ES)] if risk.es < np.inf else marks


def histogram(
    sample: Floats,
    title: str,
    densities: Sequence[Curve] = (),
    marks: Sequence[Part] = (),
    *,
    name: str = "Observed",
    weights: Floats | None = None,
    percent: bool = True,
    logarithmic: bool = False,
) -> Chart:
    """The density of `sample`. `logarithmic` is for the y axis, where it shows the tails."""
    bins = int(np.clip(2 * np.sqrt(len(sample)), 10, 140))
    heights, edges = np.histogram(sample, bins, weights=weights, density=True)
    floor = heights[heights > 0].min() / 3 if logarithmic else 0
    # One filled outline paints much faster than a bar for each bin.
    steps = np.concatenate([[floor], np.repeat(heights.clip(floor), 2), [floor]])
    fill = {"fill": "tozeroy", "fillcolor": faded(GREY, 0.35)}
    outline = line(np.repeat(edges, 2), steps, name, GREY, width=1) | fill
    grid = np.linspace(edges[0], edges[-1], 400)
    curves = [
        line(grid, each.function(grid), each.name, each.colour, width=2, dash=dash)
        for each, dash in zip(densities, cycle(DASHES))
    ]
    height = axis("Density", rangemode="tozero", hoverformat=".3g")
    if logarithmic:
        ends = np.log10([floor, 3 * heights.max()])
        scale = {"type": "log", "range": ends, "dtick": 1, "tickformat": ",.3~r"}
        height = axis("Density (log scale)", hoverformat=".3g") | scale
    return chart([outline, *curves], (percent_axis if percent else axis)(title), height, marks)


def qq_plot(
    sample: Floats, what: str, quantiles: Sequence[Curve], *, percent: bool = True
) -> Chart:
    """`what` names one value, as "log loss". Both tails are drawn whole; the body is thinned."""
    ordered, count = np.sort(sample), len(sample)
    ranks = np.arange(count)
    if count > 2 * _WHOLE_TAIL + _BODY_POINTS:
        half = np.geomspace(_WHOLE_TAIL, count / 2, _BODY_POINTS // 2).astype(np.int64)
        lower = np.concatenate([ranks[:_WHOLE_TAIL], half])
        ranks = np.unique(np.concatenate([lower, count - 1 - lower]))
    probabilities, observed = (ranks + 0.5) / count, ordered[ranks]
    dots = [
        points(each.function(probabilities), observed, each.name, each.colour, size=5, symbol=shape)
        for each, shape in zip(quantiles, cycle(_SYMBOLS))
    ]
    ends = ordered[[0, -1]]
    diagonal = line(ends, ends, "Perfect fit", GREY, width=1, dash="dash")
    scale = percent_axis if percent else axis
    return chart([diagonal, *dots], scale(f"Fitted {what}"), scale(f"Observed {what}"))
