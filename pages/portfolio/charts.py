"""Charts of several assets."""

from collections.abc import Mapping, Sequence

import numpy as np

from components.ui.blocks import Chart
from components.ui.figures.base import Part, axis, bars, chart, line, percent_axis, points
from components.ui.figures.colours import DIVERGING, GREY, faded
from components.ui.formats import CONFIDENCE
from core.models.multivariate import Pair
from core.numerics import Floats, Integers, floats

_MOST_BARS = 12
_MOST_LABELLED, _MOST_NAMED = 10, 30
_LONGEST_NAME = 24
_OUTER_POINTS = 200
_TAIL_TICKS = (0.002, 0.01, 0.05, 0.2, 0.5)


def short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def largest(sizes: Floats, most: int) -> tuple[Integers, Integers]:
    """The positions to show, in their own order if all fit, and those left over."""
    if len(sizes) <= most:
        return np.arange(len(sizes)), np.arange(0)
    order = np.argsort(-np.abs(sizes), kind="stable")
    return order[: most - 1], order[most - 1 :]


def _names_axis(names: Sequence[str], **more: object) -> Part:
    # By position, since Plotly would merge equal labels and read "2020" as a number.
    ticks = {"tickvals": list(range(len(names))), "ticktext": [short(name) for name in names]}
    return ticks | {"showgrid": False, "zeroline": False, "ticklabelstandoff": 6} | more


def asset_bars(
    names: Sequence[str],
    series: Mapping[str, tuple[Floats, str | Sequence[str]]],
    title: str,
    *,
    additive: bool = True,
) -> Chart:
    """Each series, with its colour, as a bar per asset. Of many assets, the largest are shown."""
    shown, rest = largest(np.max([np.abs(each) for each, _ in series.values()], axis=0), _MOST_BARS)
    grouped = additive and len(rest) > 0
    labels = [names[at] for at in shown] + [f"{len(rest)} others"] * grouped
    written = len(labels) * len(series) <= 2 * _MOST_BARS
    traces = [
        bars(
            np.append(values[shown], [values[rest].sum()] * grouped),
            list(range(len(labels))),
            name,
            # See-through, so that the theme's ink can be read on it.
            marker={
                "color": colour if isinstance(colour, str) else [colour[at] for at in shown],
                "opacity": 0.65,
            },
            orientation="h",
            customdata=labels,
            hovertemplate="%{customdata}: %{x:.2%}",
            texttemplate="%{x:.2%}" if written else "",
            textposition="auto",
            textangle=0,
            cliponaxis=False,
        )
        for name, (values, colour) in series.items()
    ]
    assets = _names_axis(labels, autorange="reversed")
    # Room for the figures that do not fit inside their bars.
    ends = np.concatenate([[0], *(trace["x"] for trace in traces)])
    low, high, room = ends.min(), ends.max(), 0.05 * np.ptp(ends) or 0.01
    reach = [low - room * (low < 0), high + room * (high > 0 or low == 0)]
    return chart(traces, percent_axis(title, range=reach), assets, bargap=0.3, bargroupgap=0.08)


def correlation_map(names: Sequence[str], correlation: Floats) -> Chart:
    named = len(names) <= _MOST_NAMED
    cells: Part = {
        "type": "heatmap",
        "z": correlation,
        "zmin": -1,
        "zmax": 1,
        "colorscale": DIVERGING,
        "colorbar": {"thickness": 10, "outlinewidth": 0},
        "hovertemplate": "%{y} and %{x}: %{z:.2f}<extra></extra>",
        "x": list(names),
        "y": list(names),
        "xgap": 2 * named,
        "ygap": 2 * named,
    }
    if len(names) <= _MOST_LABELLED:
        cells["texttemplate"] = "%{z:.2f}"
    sides: Part = {"type": "category", "showgrid": False, "showline": False, "ticks": ""}
    if named:
        sides |= {"tickvals": list(names), "ticktext": [short(name) for name in names]}
    return chart([cells], sides, sides | {"autorange": "reversed", "ticklabelstandoff": 6})


def _cloud(pairs: Floats) -> Floats:
    """Every outlying point, and ever fewer towards the middle: a sudden cut would draw a ring."""
    distances = np.square(pairs / (pairs.std(axis=0) + 1e-300)).sum(axis=1)
    kept_so_far = _OUTER_POINTS * np.log(np.arange(_OUTER_POINTS, len(pairs) + 1))
    inner = _OUTER_POINTS + np.flatnonzero(np.diff(np.floor(kept_so_far)))
    outermost_first = pairs[np.argsort(-distances)]
    return floats(np.vstack([outermost_first[:_OUTER_POINTS], outermost_first[inner]]))


def pair_scatter(pair: Pair, colour: str) -> Chart:
    observed, simulated = _cloud(pair.observed).T, _cloud(pair.simulated).T
    traces = [
        points(observed[0], observed[1], "Observed", faded(GREY, 0.75), size=5),
        points(simulated[0], simulated[1], "Simulated", faded(colour, 0.7), size=5, xaxis="x2"),
    ]
    scale, what = (axis, "standardised residual") if pair.standardised else (percent_axis, "return")
    first, second = (scale(f"{short(name)}, {what}") for name in pair.names)
    beside = first | {"domain": [0.52, 1], "matches": "x", "anchor": "y"}
    return chart(traces, first | {"domain": [0, 0.48]}, second, xaxis2=beside)


def joint_tail_chart(pair: Pair, colour: str) -> Chart:
    traces = [
        points(pair.observed_probabilities, pair.observed_shares, "Observed", GREY),
        line(pair.probabilities, pair.simulated_shares, "Simulated", colour, width=2),
        line(pair.probabilities, pair.probabilities, "If independent", GREY, width=1, dash="dot"),
    ]
    ticks = {"tickvals": _TAIL_TICKS, "ticktext": list(map(CONFIDENCE, _TAIL_TICKS))}
    worst = percent_axis("Worst share of outcomes (log scale)", type="log", **ticks)
    return chart(traces, worst, percent_axis("Chance of both, given one", range=[0, 1.02]))
