"""The warnings that go with a GARCH estimate."""

from collections.abc import Iterator

import numpy as np

from core.market.returns import Returns
from core.messages import Message
from core.models.garch.estimation import GarchEstimate
from core.models.garch.means import UNIT_ROOT
from core.models.garch.process import Process
from core.models.garch.recursion import ALPHA, AR, GAMMA, MA, POWER, SHIFTED
from core.models.garch.variances import INTEGRATED

_STEADY_RETURNS = 250
_MANY_ZEROS = 0.1
# The next volatility over the sample's.
_COLLAPSED = 0.05


def estimate_warnings(estimate: GarchEstimate, returns: Returns) -> tuple[Message, ...]:
    found = [*_of_search(estimate), *_of_process(estimate.process)]
    if not any(each.code == INTEGRATED.code for each in found):
        found += _of_persistence(estimate.process)
    found += _of_sample(returns)
    return tuple(dict.fromkeys(found))


def _of_search(estimate: GarchEstimate) -> Iterator[Message]:
    if not estimate.optimum.converged:
        yield Message(
            "The optimiser stopped early, short of the likelihood's maximum, whichever point it "
            "started from. These figures are unreliable: try a simpler model or a longer period.",
            code="not_converged",
        )
    for row in estimate.region.binding(estimate.optimum.point):
        if warning := estimate.process.specification.limits[row].warning:
            yield warning


def _of_process(process: Process) -> Iterator[Message]:
    spec, lags = process.specification, process.table[1:].tolist()
    # Where γ only reshapes the shock that α weighs, it has no effect of its own.
    weights = (ALPHA,) if spec.form in (SHIFTED, POWER) else (ALPHA, GAMMA)
    if not any(abs(lag[column]) > 1e-9 for lag in lags for column in weights):
        yield Message(
            "Shocks have no effect on volatility in this fit: the sample shows no clustering, "
            "and β only draws a trend through it. A model with constant volatility will do.",
            code="no_clustering",
        )
    for order, column, sign in ((spec.mean.ar, AR, -1), (spec.mean.ma, MA, 1)):
        polynomial = [1, *(sign * lag[column] for lag in lags)]
        if order > 1 and np.abs(np.roots(polynomial)).max() > 0.9999:
            yield UNIT_ROOT
    if process.next_day()[1] < _COLLAPSED * process.scale:
        yield Message(
            f"The forecast volatility is under {_COLLAPSED:.0%} of the sample's. Check the last "
            "prices for stale values, and the others for a wild one.",
            code="volatility_collapsed",
        )


def _of_persistence(process: Process) -> Iterator[Message]:
    if process.specification.variance.may_explode(process.table) and process.persistence >= 1:
        # Innovations with no moment of order δ give a persistence without bound.
        size = f"{process.persistence:.4f}" if process.persistence < 2 else "far above 1"
        yield Message(
            f"Persistence is {size}: shocks to volatility never fade, so figures for long "
            "horizons are unreliable.",
            code="integrated_variance",
            persistence=process.persistence,
        )


def _of_sample(returns: Returns) -> Iterator[Message]:
    if len(returns) < _STEADY_RETURNS:
        yield Message(
            f"Only {len(returns)} returns: too few for steady GARCH estimates. Use at least "
            f"{_STEADY_RETURNS}, and 1,000 if you can.",
            code="short_sample",
            count=len(returns),
        )
    zeros = 1 - int(np.count_nonzero(returns.values != 0)) / len(returns)
    if zeros > _MANY_ZEROS:
        yield Message(
            f"{zeros:.0%} of the returns are exactly zero, which no distribution of the "
            "innovations allows for. Check the prices for stale values, and prefer an empirical "
            "or a Pareto tail.",
            code="tied_returns",
            share=zeros,
        )
