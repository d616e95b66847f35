"""Reasons to doubt an estimate, in words."""

from collections.abc import Iterator

import numpy as np

from core.market.returns import Returns
from core.models.garch.estimation import Optimum
from core.models.garch.means import UNIT_ROOT
from core.models.garch.process import Process
from core.models.garch.recursion import ALPHA, AR, GAMMA, MA, POWER, SHIFTED
from core.models.garch.variances import INTEGRATED

_STEADY_RETURNS = 250
_MANY_ZEROS = 0.1
# The next volatility over the sample's.
_COLLAPSED = 0.05


def doubts(optimum: Optimum, returns: Returns) -> tuple[str, ...]:
    found = [*_of_search(optimum), *_of_process(optimum.process)]
    if INTEGRATED not in found:
        found += _of_persistence(optimum.process)
    found += _of_sample(returns)
    return tuple(dict.fromkeys(filter(None, found)))


def _of_search(optimum: Optimum) -> Iterator[str]:
    if not optimum.peak.converged:
        yield (
            "The optimiser stopped early, short of the likelihood's maximum, whichever point it "
            "started from. These figures are doubtful: try a simpler model or a longer period."
        )
    for row in optimum.region.binding(optimum.peak.point):
        yield optimum.process.specification.limits[row].warning


def _of_process(process: Process) -> Iterator[str]:
    chosen, lags = process.specification, process.table[1:].tolist()
    # Where γ only reshapes the shock that α weighs, it has no effect of its own.
    weights = (ALPHA,) if chosen.form in (SHIFTED, POWER) else (ALPHA, GAMMA)
    if not any(abs(lag[column]) > 1e-9 for lag in lags for column in weights):
        yield (
            "Shocks have no effect on volatility in this fit: the sample shows no clustering, "
            "and β only draws a trend through it. A model with constant volatility will do."
        )
    for order, column, sign in ((chosen.mean.ar, AR, -1), (chosen.mean.ma, MA, 1)):
        if (
            order > 1
            and np.abs(np.roots([1, *(sign * lag[column] for lag in lags)])).max() > 0.9999
        ):
            yield UNIT_ROOT
    if process.next_day()[1] < _COLLAPSED * process.scale:
        yield (
            f"The forecast volatility is under {_COLLAPSED:.0%} of the sample's. Check the last "
            "prices for stale values, and the others for a wild one."
        )


def _of_persistence(process: Process) -> Iterator[str]:
    if process.specification.variance.may_explode(process.table) and process.persistence >= 1:
        # Innovations with no moment of order δ give a persistence without bound.
        size = f"{process.persistence:.4f}" if process.persistence < 2 else "far above 1"
        yield (
            f"Persistence is {size}: shocks to volatility never fade, so figures for long "
            "horizons are doubtful."
        )


def _of_sample(returns: Returns) -> Iterator[str]:
    if len(returns) < _STEADY_RETURNS:
        yield (
            f"Only {len(returns)} returns: too few for steady GARCH estimates. Use at least "
            f"{_STEADY_RETURNS}, and 1,000 if you can."
        )
    zeros = 1 - np.count_nonzero(returns.values != 0) / len(returns)
    if zeros > _MANY_ZEROS:
        yield (
            f"{zeros:.0%} of the returns are exactly zero, which no distribution of the innovations allows "
            "for. Check the prices for stale values, and prefer an empirical or a Pareto tail."
        )
