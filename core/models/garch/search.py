"""The search for the highest peak of a likelihood that may have several, and kinks."""

import math

import numpy as np

from core.models.garch.likelihood import Likelihood
from core.models.garch.recursion import VARIANCE
from core.numerics.arrays import Floats
from core.numerics.optimiser import NEGLIGIBLE_GAIN, Peak, Region, climb

# A search ends when its next step promises less log-likelihood than this.
_TOLERANCE, _KINKED_TOLERANCE, _ROUGH_TOLERANCE = 1e-8, 1e-6, 1e-3
# With less evidence of clustering than this, a second peak is common; with more, it is rare.
_CLEAR_EVIDENCE = 60
# Distances from a kink at which to look for higher ground, in standard errors.
_PROBES = (-1, -0.5, -0.2, -0.05, 0.05, 0.2, 0.5, 1)
_MOST_KINKS = 6
# Past this many evaluations no further climb is begun: the likelihood is too rough to repay it.
_BUDGET = 1_500


class _MeanHeld:
    """The likelihood as a function of all but the mean equation, in which it is smooth."""

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood, self._held = likelihood, likelihood.specification.mean_size

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        value, gradient = self._likelihood.evaluate(point)
        gradient[: self._held] = 0
        return value, gradient

    def information(self, point: Floats) -> Floats:
        information, held = self._likelihood.information(point), self._held
        information[:held] = information[:, :held] = 0
        information[:held, :held] = np.eye(held)
        return information


def ascend(
    likelihood: Likelihood,
    region: Region,
    point: Floats,
    *,
    tolerance: float = _TOLERANCE,
    curvature: Floats | None = None,
    known: Peak | None = None,
) -> Peak:
    """`climb`, carried on by turns in the mean and in the rest if it stalls on a kink."""
    chosen = likelihood.specification
    tolerance = max(tolerance, _KINKED_TOLERANCE * chosen.kinked)
    peak = climb(likelihood, region, point, tolerance, curvature, known)
    if peak.converged or not (chosen.kinked and chosen.mean_size and is_stable(likelihood, peak)):
        return peak
    point, usual = peak.point, peak.curvature
    for _ in range(_MOST_KINKS):
        peak = climb(_MeanHeld(likelihood), region, point, tolerance)
        steps = np.eye(len(point))[: chosen.mean_size] / math.sqrt(len(likelihood.residuals))
        probes = [peak.point + distance * step for step in steps for distance in _PROBES]
        point = max(filter(region.holds, probes), key=likelihood.value)
        if likelihood.value(point) < peak.value + NEGLIGIBLE_GAIN:
            return peak._replace(curvature=usual)
        if likelihood.evaluations > _BUDGET:
            break
    return peak._replace(curvature=usual, converged=False)


def is_stable(likelihood: Likelihood, peak: Peak) -> bool:
    """Whether the recursion forgets an error. If not, a peak is an accident of the sample."""
    variance = likelihood.specification.variance
    if not variance.guards():
        return True
    likelihood.filter(peak.point)
    return variance.forgets(likelihood.table, likelihood.standardised())


def evidence(likelihood: Likelihood, peak: Peak) -> float:
    """How much the log variance moves, beside the noise in the squares that it is read from."""
    if likelihood.point is not peak.point:
        likelihood.filter(peak.point)
    logs, squares = np.log(likelihood.trace[VARIANCE]), np.square(likelihood.standardised())
    logs = logs - np.add.reduce(logs) / len(logs)
    kurtosis = len(squares) * squares.dot(squares) / np.add.reduce(squares) ** 2
    return float(logs.dot(logs) / (kurtosis - 1))


def highest_peak(likelihood: Likelihood, region: Region) -> Peak:
    """Climb from the likeliest start, and from the others too unless that settles the matter."""
    chosen, likelihood.evaluations = likelihood.specification, 0
    shape, variances = chosen.innovations.start(), chosen.variance.starts()
    usual_mean, *other_means = chosen.mean.starts(likelihood.least_squares)
    starts = [chosen.point(usual_mean | variance | shape) for variance in variances]
    first, *others = sorted(starts, key=likelihood.value, reverse=True)
    best = ascend(likelihood, region, first)
    if (
        best.converged
        and is_stable(likelihood, best)
        and evidence(likelihood, best) > _CLEAR_EVIDENCE
    ):
        others = []
    found = dict(zip(chosen.names, best.point.tolist(), strict=True))
    rivals = chosen.variance.rivals(found) + [found | mean for mean in other_means]
    return _contest(likelihood, region, best, others + [chosen.point(rival) for rival in rivals])


def defend(likelihood: Likelihood, region: Region, peak: Peak) -> Peak:
    """`peak`, unless a climb from slow or from short-lived volatility ends higher."""
    chosen = likelihood.specification
    found = dict(zip(chosen.names, peak.point.tolist(), strict=True))
    starts = [chosen.point(found | start) for start in chosen.variance.starts()[:2]]
    return _contest(likelihood, region, peak, starts)


def _contest(likelihood: Likelihood, region: Region, best: Peak, starts: list[Floats]) -> Peak:
    def standing(peak: Peak) -> tuple[bool, float]:
        return is_stable(likelihood, peak), peak.value + 5 * NEGLIGIBLE_GAIN * peak.converged

    for start in starts:
        if likelihood.evaluations > _BUDGET:
            break
        known = best if best.converged else None
        peak = ascend(likelihood, region, start, tolerance=_ROUGH_TOLERANCE, known=known)
        if peak is not best and standing(peak) > standing(best):
            best = ascend(likelihood, region, peak.point, curvature=peak.curvature)
    return best
