"""A maximum-likelihood estimate of a tail, with its errors and its plausible neighbours."""

import math
from dataclasses import dataclass, field

import numpy as np
from propcache import cached_property

from core.errors import FitError
from core.messages import Message
from core.models.extremes import likelihood
from core.models.extremes.likelihood import EXCESSES, HIGHEST_XI, LOWEST_XI, MAXIMA
from core.numerics.arrays import Flags, Floats

NAMES = ("location", "scale", "xi")
# Which of (location, log scale, ξ) a search may move.
EVERYTHING = np.array([True, True, True])
BUT_LOCATION = np.array([False, True, True])
BUT_XI = np.array([True, True, False])

# Below this, estimates are not normal even in large samples (Smith 1985).
_REGULAR_XI = -0.5
_PROPOSALS_PER_DRAW = 12
_PROPOSAL_DEGREES = 5


@dataclass(frozen=True, eq=False)
class TailEstimate:
    """The search ran on `values`, which are `(data - origin) / unit`, and ended at `point`."""

    values: Floats = field(repr=False)
    origin: float
    unit: float
    kind: int
    free: Flags
    point: Floats
    curvature: Floats = field(repr=False)
    cost: float

    @property
    def location(self) -> float:
        return self.origin + self.unit * float(self.point[0])

    @property
    def scale(self) -> float:
        return self.unit * math.exp(self.point[1])

    @property
    def xi(self) -> float:
        return float(self.point[2])

    @property
    def log_likelihood(self) -> float:
        return -self.cost - len(self.values) * math.log(self.unit)

    @property
    def warnings(self) -> tuple[Message, ...]:
        if not LOWEST_XI < self.xi < HIGHEST_XI:
            effect = (
                "the tail ends at about the worst loss seen"
                if self.xi < 0
                else "these extremes ask for a heavier tail still"
            )
            text = (
                f"The tail index stopped at its limit of {self.xi:g}: {effect}, so the figures "
                "at high confidence may be far too low. Fit the tail to more extremes."
            )
            return (Message(text, code="parameter_on_bound", parameter="xi"),)
        if self.xi < _REGULAR_XI:
            text = (
                f"The fitted tail ends abruptly (ξ = {self.xi:.2f}), just past the worst loss "
                "seen. That is rarely true of markets, and it leaves no standard errors."
            )
            return (Message(text, code="bounded_tail", xi=self.xi),)
        return ()

    @cached_property
    def covariance(self) -> Floats | None:
        """Of location, scale and ξ, by the observed information; None where that is unsound."""
        inner = np.ix_(self.free, self.free)
        if self.warnings or np.linalg.eigvalsh(self.curvature[inner])[0] <= 0:
            return None
        covariance = np.zeros((3, 3))
        covariance[inner] = np.linalg.inv(self.curvature[inner])
        units = np.array([self.unit, self.scale, 1])
        covariance *= np.outer(units, units)
        return covariance

    def sound_covariance(self) -> Floats:
        if self.covariance is None:
            raise FitError(
                f"A tail index of {self.xi:.2f} is too near its limits to give an interval. "
                "Fit the tail to more extremes.",
                code="no_interval",
            )
        return self.covariance

    @property
    def standard_errors(self) -> dict[str, float]:
        if self.covariance is None:
            return {}
        errors = np.sqrt(np.diag(self.covariance)).tolist()
        return {name: errors[i] for i, name in enumerate(NAMES) if self.free[i]}

    def plausible(self, count: int, generator: np.random.Generator) -> Floats:
        """Rows of (location, scale, ξ), drawn in proportion to their likelihood.

        Unlike refits to resamples, these reach towards tails heavier than any loss yet seen.
        """
        self.sound_covariance()
        size, dimensions = count * _PROPOSALS_PER_DRAW, int(self.free.sum())
        root = np.linalg.cholesky(np.linalg.inv(self.curvature[np.ix_(self.free, self.free)]))
        spreads = np.sqrt(generator.chisquare(_PROPOSAL_DEGREES, (size, 1)) / _PROPOSAL_DEGREES)
        shocks = generator.standard_normal((size, dimensions)) / spreads
        points = np.tile(self.point, (size, 1))
        points[:, self.free] += 1.2 * shocks @ root.T
        slope, curvature = np.empty(3), np.empty((3, 3))
        costs = [likelihood.cost(self.values, self.kind, 1.0, p, slope, curvature) for p in points]
        distances = 1 + np.square(shocks).sum(axis=1) / _PROPOSAL_DEGREES
        weights = np.exp(self.cost - np.array(costs))
        weights *= distances ** ((_PROPOSAL_DEGREES + dimensions) / 2)
        weights[(points[:, 2] < LOWEST_XI) | (points[:, 2] > HIGHEST_XI)] = 0
        # Evenly spaced picks along ξ add far less noise than independent ones.
        order = np.argsort(points[:, 2])
        reached = np.cumsum(weights[order])
        picks = np.searchsorted(reached, (np.arange(count) + 0.5) / count * reached[-1])
        locations, log_scales, shapes = points[order[picks]].T
        scales = self.unit * np.exp(log_scales)
        return np.column_stack([self.origin + self.unit * locations, scales, shapes])


def _search(
    data: Floats, origin: float, unit: float, kind: int, free: Flags, starts: tuple[float, ...]
) -> TailEstimate | None:
    """The first optimum inside the limits of ξ, failing that the best one on them."""
    values, best = (data - origin) / unit, None
    for xi in starts:
        point, curvature = np.array([0.0, 0.0, xi]), np.empty((3, 3))
        cost = likelihood.minimise(values, kind, 1.0, point, free, curvature)
        if not math.isnan(cost):
            found = TailEstimate(values, origin, unit, kind, free, point, curvature, cost)
            if LOWEST_XI < point[2] < HIGHEST_XI:
                return found
            best = found if best is None or cost < best.cost else best
    return best


def estimate_pareto(ordered: Floats, threshold: float) -> TailEstimate:
    """The likeliest generalised Pareto distribution of sorted losses, all beyond `threshold`."""
    found = None
    if ordered[0] < ordered[-1]:
        unit = float(ordered[len(ordered) // 2] - threshold) / math.log(2)
        found = _search(ordered, threshold, unit, EXCESSES, BUT_LOCATION, (0.1, -0.3, 1.0))
    if found is None:
        raise FitError(
            f"The {len(ordered):,} losses beyond the threshold are too much alike to fit a tail "
            "to. Lower the threshold.",
            code="tied_extremes",
        )
    return found


def estimate_extreme_value(maxima: Floats, *, gumbel: bool = False) -> TailEstimate:
    """The likeliest extreme-value distribution of block maxima. `gumbel` holds ξ at 0."""
    ordered, count = np.sort(maxima), len(maxima)
    # Gumbel's location is its 37% point, and there are 1.57 scales between its quartiles.
    origin = float(ordered[count * 37 // 100])
    unit = float(ordered[count * 3 // 4] - ordered[count // 4]) / 1.57
    found = None
    if gumbel:
        found = _search(ordered, origin, float(ordered.std()), MAXIMA, BUT_XI, (0.0,))
    elif unit > 0:
        found = _search(ordered, origin, unit, MAXIMA, EVERYTHING, (0.1, -0.3, 1.0))
    # Many equal maxima let the distribution shrink onto them, with a likelihood without bound.
    if found is None or found.scale < 1e-6 * unit:
        raise FitError(
            f"Too many of the {count:,} block maxima are alike to fit an extreme-value "
            "distribution. Choose longer blocks, or check the prices for stale values.",
            code="tied_extremes",
        )
    return found
