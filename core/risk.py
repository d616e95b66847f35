"""VaR and ES of a loss distribution, as fractions and in money, and their estimation error."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.distributions.base import LossDistribution
from core.errors import FitError
from core.models.base import Fit, HorizonRule
from core.returns import ReturnKind
from core.simulation.chunks import generator

INTERVAL_LEVEL = 0.9
_REPLICATES = 199
_INTERVAL_STREAM = 9_001


@dataclass(frozen=True, kw_only=True)
class Risk:
    """A model's figures for one level, horizon and position."""

    var: float
    es: float
    var_amount: float
    es_amount: float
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


def measure(fit: Fit, law: LossDistribution, confidence: float, horizon: int, value: float) -> Risk:
    """The figures of `law`, which is `fit.distribution(horizon)`."""
    var, es, kind = law.quantile(confidence), law.expected_shortfall(confidence), fit.returns.kind
    if not math.isfinite(var) or math.isnan(es):
        raise FitError(f"{fit.model.title} gives no finite VaR here. Try another period or model.")
    es_share = es
    if kind == "log":
        es_share = law.tail_mean(lambda losses: share_lost(losses, kind), confidence)
    warnings = (*fit.warnings, *law.caveats(confidence))
    if math.isinf(es):
        warnings += (
            f"ES is infinite: the fitted tail (ξ = {law.tail_index:.2f}) is too heavy to have a "
            "mean.",
        )
    var_error, es_error = law.simulation_errors(confidence) or (None, None)
    return Risk(
        var=var,
        es=es,
        var_amount=value * float(share_lost(np.array([var]), kind)[0]),
        es_amount=value * es_share,
        confidence=confidence,
        horizon=horizon,
        horizon_rule=fit.horizon_rule,
        var_error=var_error,
        es_error=es_error,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def central_range(figures: Floats, level: float) -> tuple[float, float]:
    """The two of `figures` between which a further one falls with probability `level`."""
    outside = max(round((len(figures) + 1) * (1 - level) / 2), 1)
    low, high = np.sort(figures)[[outside - 1, -outside]].tolist()
    return low, high


def estimation_interval(fit: Fit, confidence: float, horizon: int = 1) -> Interval:
    """The central 90% of the figures of the fit's replicates, unless it sets another level."""
    draws, level = generator(fit.seed, _INTERVAL_STREAM), fit._interval_level or INTERVAL_LEVEL
    figures = np.asarray(fit._replicate_figures(confidence, horizon, _REPLICATES, draws))
    if len(figures) < _REPLICATES // 2:
        raise FitError(f"{fit.model.title} is too unsteady on this sample to give an interval.")
    return Interval(
        var=central_range(figures[:, 0], level),
        es=central_range(figures[:, 1], level),
        level=level,
        method=fit._interval_method,
    )
