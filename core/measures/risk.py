"""VaR and ES of a loss distribution, as fractions and in money, and their estimation error."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.distributions.base import LossDistribution
from core.distributions.empirical import central_range
from core.errors import FitError
from core.market.returns import ReturnKind, Returns
from core.models.base import Fit, HorizonRule
from core.numerics.arrays import Floats
from core.numerics.streams import generator

INTERVAL_COVERAGE = 0.9
_REPLICATES = 199
_INTERVAL_STREAM = 9_001


@dataclass(frozen=True, kw_only=True)
class Risk:
    """A model's figures for one level, horizon and position."""

    # Of the kind of the returns: log losses, unless the returns are simple.
    var: float
    es: float
    var_amount: float
    es_amount: float
    # The amounts as shares of the position's value.
    var_share: float = math.nan
    es_share: float = math.nan
    confidence: float
    horizon: int
    horizon_rule: HorizonRule
    # Standard errors of simulated figures.
    var_error: float | None = None
    es_error: float | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Interval:
    """How far VaR and ES might be from their estimates, if the model is right."""

    var: tuple[float, float]
    es: tuple[float, float]
    level: float
    method: str


def share_lost(losses: Floats, kind: ReturnKind) -> Floats:
    """The part of the position's value that these losses take."""
    return -np.expm1(-losses) if kind == "log" else losses


def _oddities(returns: Returns, var: float, es: float, tail_index: float) -> Iterator[str]:
    """Figures that are right by the model, and that a reader could still take amiss."""
    if math.isinf(es):
        yield f"ES is infinite: the fitted tail (ξ = {tail_index:.2f}) is too heavy to have a mean."
    if var < 0:
        advice = "The mean return outweighs the risk."
        if returns.values.min() > 0:
            advice = (
                "Every return in the sample is a gain. If the numbers are losses, read them as "
                "simple returns with a weight of -1."
            )
        yield f"The VaR is negative: even at this level the model expects a gain. {advice}"
    weights = np.ones(1) if returns.assets is None else returns.assets.weights
    unlevered = weights.min() >= 0 and weights.sum() <= 1 + 1e-9 and returns.values.min() >= -1
    if returns.kind == "simple" and unlevered and (var > 1 or 1 < es < math.inf):
        yield (
            f"The {'VaR' if var > 1 else 'ES'} is more than the whole position, which cannot be "
            "lost without borrowing. Use log returns, whose losses in money stop at the position."
        )


def measure(
    fit: Fit, distribution: LossDistribution, confidence: float, horizon: int, value: float
) -> Risk:
    """The figures of `distribution`, which is `fit.distribution(horizon)`."""
    var, es, kind = (
        distribution.quantile(confidence),
        distribution.expected_shortfall(confidence),
        fit.returns.kind,
    )
    if not math.isfinite(var) or math.isnan(es):
        raise FitError(f"{fit.model.title} gives no finite VaR here. Try another period or model.")
    var_share, es_share = float(share_lost(np.array([var]), kind)[0]), es
    if kind == "log":
        es_share = distribution.tail_mean(lambda losses: share_lost(losses, kind), confidence)
    oddities = _oddities(fit.returns, var, es, distribution.tail_index)
    warnings = (*fit.warnings, *distribution.warnings(confidence), *oddities)
    var_error, es_error = distribution.simulation_errors(confidence) or (None, None)
    return Risk(
        var=var,
        es=es,
        var_amount=value * var_share,
        es_amount=value * es_share,
        var_share=var_share,
        es_share=es_share,
        confidence=confidence,
        horizon=horizon,
        horizon_rule=fit.horizon_rule,
        var_error=var_error,
        es_error=es_error,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def in_shares(interval: Interval, risk: Risk) -> Interval:
    """An interval of log losses, as shares of value.

    The VaR's ends convert exactly. ES is a mean, so its ends keep the estimate's own convexity.
    """
    convexity = 1.0
    if 0 < risk.es < math.inf and 0 < risk.es_share < 1:
        convexity = -math.log1p(-risk.es_share) / risk.es
    var_low, var_high = share_lost(np.array(interval.var), "log").tolist()
    es_low, es_high = share_lost(convexity * np.array(interval.es), "log").tolist()
    es_low = min(es_low, risk.es_share) if math.isinf(risk.es) else es_low
    return replace(interval, var=(var_low, var_high), es=(es_low, es_high))


def _widened(ends: tuple[float, float], estimate: float, factor: float) -> tuple[float, float]:
    """Each end `factor` times as far from the estimate; in logs below it, to stay a loss."""
    if not math.isfinite(estimate):
        return ends
    low, high = (estimate + factor * (end - estimate) for end in ends)
    if 0 < ends[0] < estimate:
        low = estimate * (ends[0] / estimate) ** factor
    return min(low, ends[0]), max(high, ends[1])


def estimation_interval(fit: Fit, confidence: float, horizon: int = 1) -> Interval:
    """The central 90% of the figures of the fit's replicates, unless it sets another level."""
    draws, level = generator(fit.seed, _INTERVAL_STREAM), fit._interval_level or INTERVAL_COVERAGE
    figures = np.asarray(fit._replicate_figures(confidence, horizon, _REPLICATES, draws))
    if len(figures) < _REPLICATES // 2:
        raise FitError(f"{fit.model.title} is too unsteady on this sample to give an interval.")
    var, es = (central_range(column, level) for column in figures.T)
    method = fit._interval_method
    if (factor := math.sqrt(fit._design_effect)) > 1:
        distribution = fit.distribution(horizon)
        var = _widened(var, distribution.quantile(confidence), factor)
        es = _widened(es, distribution.expected_shortfall(confidence), factor)
        method += f", then widened {factor:.1f} times because large losses cluster in this sample"
    return Interval(var=var, es=es, level=level, method=method)
