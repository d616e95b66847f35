"""Charts of the allocation under a VaR limit."""

from collections.abc import Sequence

import numpy as np

from components.ui.blocks import Chart
from components.ui.figures.base import Part, chart, day_axis, line, percent_axis, points
from components.ui.figures.colours import ACCENT, GREY, SERIES, faded
from core.portfolio import Frontier, LeveredRun, Mix
from pages.portfolio.charts import largest, short

_MOST_NAMED = 8


def frontier_chart(frontier: Frontier, optimum: Mix | None, per_year: float, period: str) -> Chart:
    def place(mixes: Sequence[Mix]) -> tuple[list[float], list[float]]:
        return [mix.es for mix in mixes], [per_year * mix.mean for mix in mixes]

    risks = [mix.es for mix in frontier.alone]
    middle = (min(risks) + max(risks)) / 2
    assets = points(
        *place(frontier.alone),
        "Assets",
        GREY,
        text=[short(name) for name in frontier.names],
        textposition=["top left" if es > middle else "middle right" for es in risks],
        cliponaxis=False,
    )
    if len(frontier.names) <= _MOST_NAMED:
        assets["mode"] = "markers+text"
    traces = [
        line(*place(frontier.efficient), "Frontier", ACCENT, width=2),
        assets,
        points(*place([frontier.minimum_es]), "Minimum ES", SERIES[2], size=11, symbol="square"),
        points(*place([frontier.present]), "Held now", SERIES[1], size=12, symbol="diamond"),
    ]
    if optimum:
        traces.append(points(*place([optimum]), "Best mix", ACCENT, size=14, symbol="star"))
    risk = percent_axis(f"Historical ES over {period}, share of value")
    return chart(traces, risk, percent_axis("Mean return, a year"))


def wealth_chart(run: LeveredRun) -> Chart:
    traces = [
        line(run.days, run.present_path, "Held now", GREY),
        line(run.days, run.path, "Allocation", ACCENT, width=2),
    ]
    return chart(traces, day_axis(run.days), percent_axis("Return since the split"))


def exposure_chart(run: LeveredRun) -> Chart:
    """What was held of each asset, stacked. Whatever passes 100% was borrowed."""
    sizes = run.holdings.max(axis=0)
    shown, rest = largest(sizes, len(SERIES))
    layers = {short(run.names[at]): run.holdings[:, at] for at in shown if sizes[at] > 0}
    if sizes[rest].any():
        layers["Others"] = run.holdings[:, rest].sum(axis=1)
    traces: list[Part] = []
    top = np.zeros(len(run.days))
    for (name, held), colour in zip(layers.items(), SERIES, strict=False):
        top = top + held
        fill = {"fill": "tonexty" if traces else "tozeroy", "fillcolor": faded(colour, 0.55)}
        outline = line(run.days, top, name, colour, width=1, shape="vh", hoverinfo="name")
        traces.append(outline | fill)
    wealth = percent_axis("Share of wealth", rangemode="tozero")
    return chart(traces, day_axis(run.days), wealth, showlegend=True)
