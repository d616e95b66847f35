"""The recalibration monitor: has the exception rate moved, which way, and since when?"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from core.backtest.counts import count_distribution, coverage_ratio, misstated
from core.backtest.nulls import (
    HitSequences,
    null_generator,
    null_sequences,
    sequence_count,
    simulated_p_value,
)
from core.backtest.obstacles import ONLY_EXCEPTIONS, too_few_exceptions
from core.market.returns import Day
from core.numerics.arrays import Days, Flags, Floats, Integers
from core.statistics.outcome import Outcome, Verdict

_MOST_SUB_PERIODS = 12
# Exceptions expected in one sub-period: those of a year of days at 99%.
_PER_SUB_PERIOD = 2.5


@dataclass(frozen=True, kw_only=True)
class SubPeriod:
    """A run of tested periods."""

    first: Day
    last: Day
    periods: int
    exceptions: int
    expected: float
    # Where a correctly specified model's count falls nine times in ten.
    band: tuple[int, int]

    @property
    def since(self) -> str:
        return f"row {self.first}" if isinstance(self.first, int) else str(self.first)

    @property
    def rate(self) -> float:
        return self.exceptions / self.periods


@dataclass(frozen=True, kw_only=True)
class DriftMonitor:
    # Sub-periods of equal length, and the test that they share one exception rate.
    sub_periods: tuple[SubPeriod, ...]
    homogeneity: Outcome
    # The test of the most unusual sub-period that ends today, and that one if it is rejected.
    signal: Outcome
    drift: SubPeriod | None


def _homogeneity(counts: Integers, sizes: Integers, seed: int) -> Outcome:
    name, total = "Same rate in every sub-period", int(counts.sum())
    if total < 2:
        return Outcome.inapplicable(name, too_few_exceptions(2))
    if total == sizes.sum():
        return Outcome.inapplicable(name, ONLY_EXCEPTIONS)
    rate = total / sizes.sum()
    drawn = null_generator(seed, 5).multivariate_hypergeometric(sizes, total, sequence_count(1))
    departures = np.square(np.vstack([counts, drawn]) - rate * sizes) / (sizes * rate * (1 - rate))
    statistics = departures.sum(axis=1)
    observed, exact = statistics[0], simulated_p_value(statistics[0], statistics[1:])
    found = Verdict.REJECTED, "The exception rate changes over time"
    return Outcome.chi_square(name, observed, len(sizes) - 1, exact_p_value=exact, rejected=found)


def _scan(sequences: HitSequences, rate: float) -> tuple[Floats, Integers]:
    """Each history's largest Kupiec ratio over the sub-periods that end today, and their starts."""
    # The ratio is convex in the length, so it is largest where a sub-period starts on an exception
    # (risk understated) or just after one (overstated). One exception alone is never a drift.
    positions, days = sequences.positions, sequences.days
    left = np.maximum(sequences.counts[:, None] - np.arange(positions.shape[1]), 0)
    after = np.minimum(positions - sequences.waits + 1, days)
    understated = (left >= 2) & (left > (days - positions) * rate)
    overstated = left < (days - after) * rate
    starts = np.hstack([positions, after])
    ratios = coverage_ratio(np.tile(left, 2), days - starts, rate)
    ratios = np.where(np.hstack([understated, overstated]), ratios, 0.0)
    largest = np.arange(len(ratios)), ratios.argmax(axis=1)
    return ratios[largest], starts[largest]


@lru_cache(maxsize=8)
def _scan_null(days: int, rate: float, seed: int) -> Floats:
    return _scan(null_sequences(days, rate, seed), rate)[0]


def monitor(exceeded: Flags, days: Days, rate: float, seed: int) -> DriftMonitor:
    def sub_period(begin: int, end: int) -> SubPeriod:
        return SubPeriod(
            first=days[begin].item(),
            last=days[end - 1].item(),
            periods=end - begin,
            exceptions=int(exceeded[begin:end].sum()),
            expected=(end - begin) * rate,
            band=count_distribution(end - begin, rate).band,
        )

    size = len(exceeded)
    parts = min(max(round(size * rate / _PER_SUB_PERIOD), 2), _MOST_SUB_PERIODS, size)
    edges = np.arange(parts + 1) * size // parts
    sub_periods = tuple(sub_period(begin, end) for begin, end in pairwise(edges.tolist()))
    counts = np.array([each.exceptions for each in sub_periods])

    ratios, starts = _scan(HitSequences.of(exceeded), rate)
    latest = sub_period(min(int(starts[0]), size - 1), size)
    signal = Outcome.judged(
        "Recalibration signal",
        ratios[0],
        simulated_p_value(ratios[0], _scan_null(size, rate, seed)),
        rejected=misstated(latest.exceptions > latest.expected, f" since {latest.since}"),
        not_rejected="No sign of drift",
    )
    return DriftMonitor(
        sub_periods=sub_periods,
        homogeneity=_homogeneity(counts, np.diff(edges), seed),
        signal=signal,
        drift=latest if signal.rejected else None,
    )
