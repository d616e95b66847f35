"""The latest losses as a distribution, and as forecasts while new losses push the old ones out."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from propcache import cached_property

from core.distributions.empirical import Empirical
from core.distributions.forecasts import Forecasts
from core.distributions.interpolated import Interpolated
from core.distributions.weighted import Weighted
from core.numerics.arrays import Floats, Integers, floats
from core.numerics.kernel import kernel, vector_kernel


@dataclass(frozen=True, eq=False)
class Window:
    """At most `capacity` losses, oldest first. Each counts `decay` times as much as the next."""

    losses: Floats
    capacity: int
    decay: float = 1.0
    # Interpolate between equally weighted losses.
    linear: bool = False

    def weights(self, count: int) -> Floats:
        """The weights of `count` losses, oldest first; the latest has 1."""
        return self.decay ** np.arange(count - 1.0, -1, -1) if self.decay < 1 else np.ones(count)

    @property
    def weighted(self) -> Weighted:
        return Weighted.of(self.losses, self.weights(len(self.losses)))

    @cached_property
    def distribution(self) -> Empirical | Weighted:
        if self.decay < 1:
            return self.weighted
        return (Interpolated if self.linear else Empirical).of(self.losses)

    def pushed(self, later: Floats) -> Window:
        return replace(self, losses=np.concatenate([self.losses, later])[-self.capacity :])


@dataclass(frozen=True, eq=False)
class SlidingForecasts(Forecasts):
    """The distribution of `window` on the evening before each of the `later` losses."""

    window: Window
    later: Floats

    def __len__(self) -> int:
        return len(self.later)

    def _history(self) -> tuple[Floats, Floats]:
        """Every loss, and the weights of the fullest window."""
        losses = np.concatenate([self.window.losses, self.later])
        return losses, self.window.weights(min(self.window.capacity, len(losses)))

    def _figures(self, days: Integers, probabilities: Floats) -> Floats:
        worst_first = np.argsort(-self.window.losses)
        days = np.require(days, np.int64, ["C", "W"])
        return _sweep(
            *self._history(), worst_first, self.window.linear, days, floats(probabilities)
        )

    def quantile_on(self, days: Integers, probabilities: Floats) -> Floats:
        return floats(self._figures(days, probabilities)[0])

    def expected_shortfall(self, confidence: float) -> Floats:
        return floats(self._figures(np.arange(len(self)), np.full(len(self), confidence))[1])

    def cdf(self, losses: Floats) -> Floats:
        start, linear = len(self.window.losses), self.window.linear
        return _cdfs(*self._history(), start, linear, floats(losses))


@kernel
def _slide(losses: Floats, ranked: Integers, count: int, now: int) -> int:
    """Admit day `now` to the first `count` of `ranked`, days by falling loss; the new count."""
    free = count
    if count == len(ranked):
        free = 0
        while ranked[free] != now - count:
            free += 1
    else:
        count += 1
    while free > 0 and losses[ranked[free - 1]] < losses[now]:
        ranked[free] = ranked[free - 1]
        free -= 1
    while free < count - 1 and losses[ranked[free + 1]] > losses[now]:
        ranked[free] = ranked[free + 1]
        free += 1
    ranked[free] = now
    return count


@kernel
def _sweep(
    losses: Floats,
    weights: Floats,
    worst_first: Integers,
    linear: bool,
    days: Integers,
    probabilities: Floats,
) -> Floats:
    """A row of VaR and a row of ES, for each pair of day and probability."""
    capacity, start = len(weights), len(worst_first)
    ranked, totals = np.empty(capacity, np.int64), np.zeros(capacity + 1)
    for i in range(start):
        ranked[i] = worst_first[i]
    for i in range(capacity):
        totals[i + 1] = totals[i] + weights[capacity - 1 - i]
    # The weight, and the weighted sum, of a day's k worst losses: known up to k = `known`.
    masses, sums = np.zeros(capacity + 1), np.zeros(capacity + 1)
    figures = np.empty((2, len(days)))
    count, now, known = start, start, 0
    for i in range(len(days)):
        while now < start + days[i]:
            count, now, known = _slide(losses, ranked, count, now), now + 1, 0
        total, probability = totals[count], probabilities[i]
        tail = total - probability * (total * (1 - 4e-16))
        while known < count and masses[known] <= tail:
            weight = weights[capacity - now + ranked[known]]
            masses[known + 1] = masses[known] + weight
            sums[known + 1] = sums[known] + weight * losses[ranked[known]]
            known += 1
        if linear:
            position = (1 - probability) * (count - 1)
            above = min(int(position) + 1, count - 1)
            var = losses[ranked[above]]
            var += (above - position) * (losses[ranked[above - 1]] - var)
        else:
            above, past = 0, known
            while past - above > 1:
                middle = (above + past) // 2
                above, past = (middle, past) if masses[middle] <= tail else (above, middle)
            var = losses[ranked[above]]
        figures[0, i] = var
        figures[1, i] = var + max(sums[above] - masses[above] * var, 0.0) / (
            total * (1 - probability)
        )
    return figures


@vector_kernel
def _cdfs(losses: Floats, weights: Floats, start: int, linear: bool, asked: Floats) -> Floats:
    """Each day's CDF at that day's value of `asked`."""
    probabilities = np.empty(len(asked))
    for day in range(len(asked)):
        count, loss = min(start + day, len(weights)), asked[day]
        seen, shares = losses[start + day - count : start + day], weights[len(weights) - count :]
        below = beyond = 0.0
        for i in range(count):
            share = shares[i]
            below += share if seen[i] <= loss else 0.0
            beyond += 0.0 if seen[i] <= loss else share
        probabilities[day] = below / (below + beyond)
        if linear and below > 0 and beyond > 0:
            low, high = -np.inf, np.inf
            for other in seen:
                low, high = (max(low, other), high) if other <= loss else (low, min(high, other))
            probabilities[day] = (below - 1 + (loss - low) / (high - low)) / (count - 1)
    return probabilities
