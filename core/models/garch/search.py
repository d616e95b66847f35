"""The search for the global maximum of a likelihood that may have several, and kinks.

`Search.from_scratch` maximises from the likeliest start, then tries the starts that might end
higher. Each of those is one `Search.from_point`, which also gets past kinks.
"""

import math
from dataclasses import dataclass

import numpy as np

from core.models.garch.likelihood import Likelihood
from core.models.garch.parts import Values
from core.models.garch.recursion import VARIANCE
from core.numerics.arrays import Floats
from core.numerics.optimiser import NEGLIGIBLE_GAIN, Optimum, Region, maximise

# A search ends when its next step promises less log-likelihood than this.
_TOLERANCE, _KINKED_TOLERANCE, _ROUGH_TOLERANCE = 1e-8, 1e-6, 1e-3
# With less evidence of clustering than this, a second optimum is common; with more, it is rare.
_CLEAR_CLUSTERING = 60
# Distances from a kink at which to look for a higher likelihood, in standard errors.
_PROBES = (-1, -0.5, -0.2, -0.05, 0.05, 0.2, 0.5, 1)
_MOST_KINKS = 6
# Past this many evaluations no further start is tried: the likelihood is too rough to repay it.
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


@dataclass(frozen=True, eq=False)
class Search:
    """Of `likelihood`, within `region`."""

    likelihood: Likelihood
    region: Region

    def from_scratch(self) -> Optimum:
        """The best optimum that any of the specification's starts leads to."""
        spec, self.likelihood.evaluations = self.likelihood.specification, 0
        usual_mean, *other_means = spec.mean.starts(self.likelihood.least_squares)
        first, *others = self._likeliest_first(usual_mean)
        best = self.from_point(first)
        if self.is_sound(best) and self.clustering(best) > _CLEAR_CLUSTERING:
            others = []
        found = spec.values(best.point)
        rivals = spec.variance.rivals(found) + [found | mean for mean in other_means]
        return self._best_of(best, others + [spec.point(rival) for rival in rivals])

    def recheck(self, optimum: Optimum) -> Optimum:
        """`optimum`, unless a start from slow or from short-lived volatility ends higher."""
        spec = self.likelihood.specification
        found = spec.values(optimum.point)
        return self._best_of(optimum, [spec.point(found | x) for x in spec.variance.starts()[:2]])

    def from_point(
        self,
        point: Floats,
        tolerance: float = _TOLERANCE,
        curvature: Floats | None = None,
        known: Optimum | None = None,
    ) -> Optimum:
        """The local optimum that `point` leads to. The parameters are those of `maximise`."""
        spec = self.likelihood.specification
        tolerance = max(tolerance, _KINKED_TOLERANCE * spec.kinked)
        found = maximise(self.likelihood, self.region, point, tolerance, curvature, known)
        if not found.converged and spec.kinked and spec.mean_size and self._is_stable(found):
            return self._past_kinks(found.point, tolerance)._replace(curvature=found.curvature)
        return found

    def is_sound(self, optimum: Optimum) -> bool:
        return optimum.converged and self._is_stable(optimum)

    def clustering(self, optimum: Optimum) -> float:
        """The evidence of it: how far the log variance moves, beside the noise in the squares."""
        self.likelihood.move_to(optimum.point)
        logs = np.log(self.likelihood.trace[VARIANCE])
        logs -= np.add.reduce(logs) / len(logs)
        squares = np.square(self.likelihood.standardised())
        kurtosis = len(squares) * squares.dot(squares) / np.add.reduce(squares) ** 2
        return float(logs.dot(logs) / (kurtosis - 1))

    def _likeliest_first(self, mean: Values) -> list[Floats]:
        """A start with this mean for each regime of volatility."""
        spec = self.likelihood.specification
        shape = spec.innovations.start()
        starts = [spec.point(mean | variance | shape) for variance in spec.variance.starts()]
        return sorted(starts, key=self.likelihood.value, reverse=True)

    def _best_of(self, best: Optimum, starts: list[Floats]) -> Optimum:
        """Search roughly from each start, and finish only a search that beats `best`."""
        for start in starts:
            if self.likelihood.evaluations > _BUDGET:
                break
            rough = self.from_point(start, _ROUGH_TOLERANCE, known=best if best.converged else None)
            if rough is not best and self._merit(rough) > self._merit(best):
                best = self.from_point(rough.point, curvature=rough.curvature)
        return best

    def _merit(self, optimum: Optimum) -> tuple[bool, float]:
        """Stability counts first, then the likelihood. Convergence breaks a near tie."""
        return self._is_stable(optimum), optimum.value + 5 * NEGLIGIBLE_GAIN * optimum.converged

    def _is_stable(self, optimum: Optimum) -> bool:
        """Whether the recursion forgets an error. If not, the optimum is an accident."""
        variance = self.likelihood.specification.variance
        if not variance.guards():
            return True
        self.likelihood.move_to(optimum.point)
        return variance.forgets(self.likelihood.table, self.likelihood.standardised())

    def _past_kinks(self, point: Floats, tolerance: float) -> Optimum:
        """By turns, maximise with the mean held and step the mean, until no step gains."""
        for _ in range(_MOST_KINKS):
            found = maximise(_MeanHeld(self.likelihood), self.region, point, tolerance)
            point = self._best_mean_near(found.point)
            if self.likelihood.value(point) < found.value + NEGLIGIBLE_GAIN:
                return found
            if self.likelihood.evaluations > _BUDGET:
                break
        return found._replace(converged=False)

    def _best_mean_near(self, point: Floats) -> Floats:
        size, days = self.likelihood.specification.mean_size, len(self.likelihood.residuals)
        steps = np.eye(len(point))[:size] / math.sqrt(days)
        probes = [point + distance * step for step in steps for distance in _PROBES]
        return max(filter(self.region.holds, probes), key=self.likelihood.value)
