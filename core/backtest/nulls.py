"""Hit sequences simulated under the null, for p-values that hold when exceptions are few."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from core.backtest.counts import TIE
from core.numerics.arrays import Flags, Floats, Integers
from core.numerics.streams import generator

_MOST_SEQUENCES, _FEWEST_SEQUENCES = 1_999, 199
_MOST_EXCEPTIONS = 400_000
_STREAM = 4_000


def sequence_count(exceptions: float) -> int:
    """How many histories to simulate: fewer where each has hundreds of exceptions."""
    return int(np.clip(_MOST_EXCEPTIONS / max(exceptions, 1), _FEWEST_SEQUENCES, _MOST_SEQUENCES))


def null_generator(seed: int, stream: int) -> np.random.Generator:
    return generator(seed, _STREAM, stream)


def simulated_p_value(observed: float, simulated: Floats) -> float:
    """The share of histories, the observed one included, whose statistic is at least as large."""
    return float(1 + np.count_nonzero(simulated >= observed - TIE)) / (1 + len(simulated))


@dataclass(frozen=True, eq=False)
class HitSequences:
    """Runs of `days` days, a row to each. A row lists its exceptions, and is padded with `days`."""

    positions: Integers
    days: int

    @classmethod
    def of(cls, exceeded: Flags) -> Self:
        """The one history that was observed."""
        return cls(np.append(np.flatnonzero(exceeded), len(exceeded))[None], len(exceeded))

    @property
    def real(self) -> Flags:
        return self.positions < self.days

    @property
    def counts(self) -> Integers:
        return np.asarray(np.count_nonzero(self.real, axis=1))

    @property
    def waits(self) -> Integers:
        """The days from the previous exception to each one; for the first, its day number."""
        return np.diff(self.positions, axis=1, prepend=-1)


@lru_cache(maxsize=2)
def null_sequences(days: int, rate: float, seed: int) -> HitSequences:
    """Histories in which each day is an exception with chance `rate`, independently."""
    expected = days * rate
    width = math.ceil(expected + 6 * math.sqrt(expected)) + 8
    waits = null_generator(seed, 0).geometric(rate, (sequence_count(expected), width))
    return HitSequences(np.minimum(np.cumsum(waits, axis=1) - 1, days), days)


def shuffled_sequences(days: int, count: int, seed: int) -> HitSequences:
    """Histories with exactly `count` exceptions, each arrangement as likely as any other."""
    draw = null_generator(seed, 1)
    # Under a flat Dirichlet, every way to share the calm days among the gaps is equally likely.
    shares = draw.dirichlet(np.ones(count + 1), sequence_count(count))
    return HitSequences(np.cumsum(draw.multinomial(days - count, shares) + 1, axis=1) - 1, days)
