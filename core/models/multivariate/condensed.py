"""One simulated sample a day, each cut down to what a backtest reads."""

from dataclasses import dataclass

import numpy as np

from core.distributions.empirical import rank_of
from core.distributions.forecasts import Forecasts
from core.numerics.arrays import Floats, Integers, floats

_PROBABILITIES = np.concatenate([np.arange(0, 900, 10), np.arange(900, 1000)]) / 1000
_WORST_KEPT, _BEST_KEPT = 100, 10


def kept_ranks(count: int) -> Integers:
    """Every 1% of a sample, every 0.1% of its worst tenth, and its most extreme values."""
    ends = np.r_[:_BEST_KEPT, count - _WORST_KEPT : count].clip(0, count - 1)
    return np.union1d(rank_of(_PROBABILITIES, count), ends)


def condense(ordered: Floats, ranks: Integers) -> tuple[Floats, Floats]:
    """The losses at these ranks, and the sum over the sample of what exceeds each."""
    from_here_up = np.cumsum(np.add.reduceat(ordered, ranks)[::-1])[::-1]
    return ordered[ranks], from_here_up - (len(ordered) - ranks) * ordered[ranks]


@dataclass(frozen=True, eq=False)
class CondensedForecasts(Forecasts):
    """Gives each day's own VaR and ES at the kept ranks, and interpolates between them."""

    ranks: Integers
    # Days × ranks, as `condense` gives them.
    losses: Floats
    excesses: Floats

    @property
    def _count(self) -> int:
        return int(self.ranks[-1]) + 1

    def __len__(self) -> int:
        return len(self.losses)

    def _read(self, table: Floats, days: Integers, probabilities: Floats) -> Floats:
        wanted = rank_of(probabilities, self._count)
        places = np.interp(wanted, self.ranks, np.arange(len(self.ranks)))
        below, above = np.floor(places).astype(np.int64), np.ceil(places).astype(np.int64)
        low = table[days, below]
        return floats(low + (places - below) * (table[days, above] - low))

    def quantile_on(self, days: Integers, probabilities: Floats) -> Floats:
        return self._read(self.losses, days, probabilities)

    def expected_shortfall(self, confidence: float) -> Floats:
        excess = self._read(self.excesses, np.arange(len(self)), np.full(len(self), confidence))
        return self.quantile(confidence) + excess / (self._count * (1 - confidence))

    def cdf(self, losses: Floats) -> Floats:
        probabilities = (self.ranks + 1) / self._count
        days = zip(losses, self.losses, strict=True)
        return floats([np.interp(loss, kept, probabilities, left=0) for loss, kept in days])
