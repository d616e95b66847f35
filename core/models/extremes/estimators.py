"""The tail index from the k worst losses: Hill, Pickands, and Dekkers-Einmahl-de Haan (moments).

Each estimate implies a generalised Pareto tail. `TailIndex` has the formulas and the papers.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from propcache import cached_property
from scipy import special

from core.distributions.empirical import Empirical
from core.distributions.pareto import GeneralisedPareto, growth
from core.distributions.spliced import Spliced
from core.errors import FitError
from core.messages import Message
from core.models.extremes.peaks import FEW_EXCESSES, pareto_tailed, resampled
from core.numerics.arrays import Floats, Integers

XiEstimator: TypeAlias = Literal["hill", "pickands", "moments"]
# For each k: the threshold, the count of losses beyond it, and their Pareto scale and ξ.
_Tails: TypeAlias = tuple[Floats, Integers, Floats, Floats]

ESTIMATORS: dict[XiEstimator, str] = {"hill": "Hill", "pickands": "Pickands", "moments": "Moments"}
SMALLEST_K = 5

# A tail index this far from 0 comes from ties, not from a tail.
_WILDEST_XI = 10


def _log_moments(worst: Floats, k: Integers) -> tuple[Floats, Floats]:
    """The mean, and the mean square, of the log ratios of the k worst losses to the next."""
    logs = np.log(worst[: k.max() + 1] / worst[0])
    mean, square = np.cumsum(logs)[k - 1] / k, np.cumsum(logs**2)[k - 1] / k
    return mean - logs[k], square - mean**2 + (mean - logs[k]) ** 2


def _hill(worst: Floats, k: Integers) -> _Tails:
    xi, _ = _log_moments(worst, k)
    return worst[k], k, xi * worst[k], xi


def _moments(worst: Floats, k: Integers) -> _Tails:
    first, second = _log_moments(worst, k)
    correction = 1 - 0.5 / (1 - first**2 / second)
    return worst[k], k, worst[k] * first * (1 - correction), first + correction


def _pickands(worst: Floats, k: Integers) -> _Tails:
    far, middle, near = worst[k - 1], worst[2 * k - 1], worst[4 * k - 1]
    xi = np.log2((far - middle) / (middle - near))
    return near, 4 * k, (middle - near) / growth(0.5, xi), xi


_FORMULAS: dict[XiEstimator, Callable[[Floats, Integers], _Tails]] = {
    "hill": _hill,
    "pickands": _pickands,
    "moments": _moments,
}


def _tails(sample: Empirical, estimator: XiEstimator, k: Integers) -> _Tails:
    """ξ is NaN wherever ties leave it undefined."""
    with np.errstate(divide="ignore", invalid="ignore"):
        thresholds, counts, scales, xi = _FORMULAS[estimator](sample.ordered[::-1], k)
    sound = (np.abs(xi) < _WILDEST_XI) & (scales > 1e-9 * np.abs(thresholds))
    return thresholds, counts, scales, np.where(sound, xi, np.nan)


def _standard_errors(estimator: XiEstimator, xi: Floats, k: Integers) -> Floats:
    """For large k, and leaving out the bias (de Haan and Ferreira 2006)."""
    if estimator == "hill":
        variance = xi**2
    elif estimator == "pickands":
        variance = (2 ** (2 * xi + 1) + 1) / (2 * math.log(2) * growth(0.5, xi)) ** 2
    else:
        low = np.minimum(xi, 0)
        bounded = (1 - low) ** 2 * (1 - 2 * low) * (1 - low + 6 * low**2)
        variance = bounded / ((1 - 3 * low) * (1 - 4 * low)) + np.maximum(xi, 0) ** 2
    return np.sqrt(variance / k)


def largest_k(sample: Empirical, estimator: XiEstimator) -> int:
    """Pickands reads the loss of rank 4k; the others take logarithms down to rank k + 1."""
    size = len(sample.ordered)
    if estimator == "pickands":
        return size // 4
    return size - 1 - int(sample.ordered.searchsorted(0, side="right"))


def usual_k(sample: Empirical, estimator: XiEstimator) -> int:
    """Half of n^(2/3), the rate that balances bias against variance for a typical tail."""
    wanted = round(len(sample.ordered) ** (2 / 3) / 2)
    return max(min(wanted, largest_k(sample, estimator) // 2), SMALLEST_K)


@dataclass(frozen=True, eq=False)
class IndexedTail:
    """The tail that one estimator reads from the k worst losses of `sample`."""

    sample: Empirical = field(repr=False)
    estimator: XiEstimator
    k: int
    # The distribution of a loss, given that it is one of the worst `count`.
    tail_distribution: GeneralisedPareto
    count: int

    @cached_property
    def distribution(self) -> Spliced:
        """The whole distribution of one period's loss."""
        return pareto_tailed(self.sample, self.tail_distribution, self.count)

    @property
    def parameters(self) -> dict[str, float]:
        tail = self.tail_distribution
        return {"xi": tail.xi, "k": self.k, "threshold": tail.location, "scale": tail.scale}

    @property
    def standard_error(self) -> float:
        xi = np.array([self.tail_distribution.xi])
        return float(_standard_errors(self.estimator, xi, np.array([self.k]))[0])

    @property
    def warnings(self) -> tuple[Message, ...]:
        warnings, tail, k = [], self.tail_distribution, self.k
        if k < FEW_EXCESSES:
            text = f"k = {k} is too few losses for a steady tail index. Raise k."
            warnings.append(Message(text, code="unsteady_tail_index", count=k))
        if k > len(self.sample.ordered) / 5:
            text = f"k = {k:,} reaches far into ordinary losses. Lower k."
            warnings.append(Message(text, code="threshold_too_low", count=k))
        if tail.xi < 0 and tail.location - tail.scale / tail.xi < self.sample.ordered[-1]:
            text = (
                f"With ξ = {tail.xi:.2f} the fitted tail ends short of the worst loss seen, so it "
                "understates the far tail. Try another k or another estimator."
            )
            warnings.append(Message(text, code="bounded_tail", xi=tail.xi))
        return tuple(warnings)

    def replicates(self, count: int, generator: np.random.Generator) -> Iterator[Spliced]:
        """The same estimator on resamples."""
        for _ in range(count):
            with suppress(FitError):
                sample = resampled(self.sample, generator)
                yield indexed_tail(sample, self.estimator, self.k).distribution


def indexed_tail(sample: Empirical, estimator: XiEstimator, k: int) -> IndexedTail:
    """The tail that `estimator` reads from the `k` worst losses of `sample`."""
    name, largest = ESTIMATORS[estimator], largest_k(sample, estimator)
    if k > largest:
        needs = "4k returns" if estimator == "pickands" else "k + 1 losses above zero"
        advice = f"Lower k to {largest:,} or less" if largest >= SMALLEST_K else "Use more data"
        text = f"The {name} estimator needs {needs}, and k is {k:,}. {advice}."
        raise FitError(text, code="too_few_extremes", count=largest, needed=k)
    threshold, count, scale, xi = (part.item() for part in _tails(sample, estimator, np.array([k])))
    if math.isnan(xi):
        raise FitError(
            f"Too many of the worst losses are alike for the {name} estimator at k = {k:,}. "
            "Try another k, or check the prices for stale values.",
            code="tied_extremes",
        )
    return IndexedTail(sample, estimator, k, GeneralisedPareto(threshold, scale, xi), int(count))


@dataclass(frozen=True, eq=False)
class IndexPath:
    """One estimator over k. A figure is NaN where it is undefined or infinite."""

    k: Integers
    xi: Floats
    xi_low: Floats
    xi_high: Floats
    var: Floats
    es: Floats


def index_path(
    sample: Empirical, estimator: XiEstimator, most: int, confidence: float, coverage: float
) -> IndexPath:
    """ξ with a band of `coverage`, and VaR and ES wherever the tail reaches `confidence`."""
    last = min(most, largest_k(sample, estimator))
    if last < SMALLEST_K:
        text = f"There are too few losses for the {ESTIMATORS[estimator]} estimator."
        raise FitError(text, code="too_few_extremes", too_short=True, count=last, needed=SMALLEST_K)
    k = np.unique(np.linspace(SMALLEST_K, last, 400).round().astype(np.int64))
    thresholds, counts, scales, xi = _tails(sample, estimator, k)
    margin = special.ndtri((1 + coverage) / 2) * _standard_errors(estimator, xi, k)
    rarity = len(sample.ordered) * (1 - confidence) / counts
    rise = np.where(rarity < 1, growth(rarity, xi), np.nan)
    es = thresholds + scales * (1 + rise) / np.where(xi < 1, 1 - xi, np.nan)
    return IndexPath(k, xi, xi - margin, xi + margin, thresholds + scales * rise, es)


def tail_chances(sample: Empirical, most: int) -> tuple[Floats, Floats]:
    """The worst losses above zero, thinned towards the body, and the share at or beyond each."""
    ranks = np.unique(np.geomspace(1, min(most, len(sample.ordered)), 300).round().astype(np.int64))
    ranks = ranks[sample.ordered[-ranks] > 0]
    return sample.ordered[-ranks], ranks / len(sample.ordered)
