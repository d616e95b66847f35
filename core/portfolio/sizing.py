"""How much of a mix to hold, so that a model reports the VaR limit as the position's VaR."""

import math
from dataclasses import replace

import numpy as np

from core.market.returns import ReturnKind, Returns
from core.measures.risk import Risk, measure
from core.models.base import Fit, Model
from core.numerics.arrays import Floats

NO_RISK = 1e-10
_TOLERANCE = 1e-8
# The target lies this share below the limit, so that weights written to ten digits stay within it.
_MARGIN = 1e-8
_MOST_WIDENINGS = 8


def levered(mix: Returns, size: float, kind: ReturnKind) -> Returns:
    """`size` times the wealth in `mix`, which has simple returns, and the rest in idle cash."""
    simple = size * mix.values
    return replace(mix, values=np.log1p(simple) if kind == "log" else simple, kind=kind)


def rough_sizes(limit: float, var: Floats, kind: ReturnKind, horizon: int) -> Floats:
    """From the mix's own VaR, a loss of this kind. Exact for a quantile under the square-root rule.

    Leverage multiplies one period's simple return, so both figures are first taken back to that.
    """
    if kind == "simple":
        return limit / var
    root = math.sqrt(horizon)
    sizes: Floats = (1 - math.pow(1 - limit, 1 / root)) / -np.expm1(-var / root)
    return sizes


def size_to_limit(
    model: Model[Fit],
    mix: Returns,
    kind: ReturnKind,
    limit: float,
    confidence: float,
    horizon: int,
    seed: int,
) -> tuple[float, Risk] | None:
    """The size whose VaR is `limit`, and its figures for a wealth of 1. None if there is none."""
    from scipy.optimize import brentq

    tried: dict[float, Risk] = {}
    target, worst = limit * (1 - _MARGIN), float(mix.losses.max())
    # A larger position would once have lost everything, which has no log return.
    most = (1 - 1e-6) / worst if kind == "log" and worst > 0 else math.inf

    def excess(size: float) -> float:
        if size not in tried:
            fit = model.fit(levered(mix, size, kind), seed=seed)
            tried[size] = measure(fit, fit.distribution(horizon), confidence, horizon, 1.0)
        return tried[size].var_amount - target

    excess(unit := min(1.0, most))
    if tried[unit].var < NO_RISK:
        return None
    near = min(unit * rough_sizes(target, np.array([tried[unit].var]), kind, horizon).item(), most)
    if abs(excess(near)) < _MARGIN * limit / 2:
        return near, tried[near]
    step = -0.02 if excess(near) > 0 else 0.02
    for _ in range(_MOST_WIDENINGS):
        far = min(near * math.exp(step), most)
        if excess(near) * excess(far) <= 0:
            root = brentq(excess, near, far, rtol=_TOLERANCE)
            # A refitted VaR can jump, so the side of the root is checked and not assumed.
            within = (size for size, risk in tried.items() if risk.var_amount <= limit)
            size = min(within, key=lambda size: abs(size - root))
            return size, tried[size]
        near, step = far, 2 * step
    return None
