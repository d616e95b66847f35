"""Days of the quarter on which an asset has jumped before.

Results, policy meetings and statistics tend to come 13 weeks apart, on the same weekday. Each of
the 91 days of that cycle keeps a fading mean of how large its shocks were beside their forecasts.
A return is filed under the date of the return before it, so no list of holidays is needed.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from core.market.returns import Returns
from core.numerics.arrays import Days, Flags, Floats, Integers
from core.numerics.kernel import kernel

CYCLE = 91
# Of a day's record, this share is left a quarter later.
_MEMORY = 0.9
# A shock counts between 1 and 5 deviations: a quiet day says little, and one crash is no habit.
_LEAST_SQUARE, _MOST_SQUARE = 1.0, 25.0
# A weekday with less than this share of the returns is not one that the asset trades on.
_TRADED = 0.05
_THURSDAY = 3


@kernel
def _recall(records: Floats, slots: Integers, surprises: Floats) -> Floats:
    """Each day's record as it stood beforehand. `records` is brought up to date."""
    before = np.empty(len(slots))
    for day, slot in enumerate(slots):
        before[day] = records[slot]
        records[slot] = _MEMORY * records[slot] + (1 - _MEMORY) * surprises[day]
    return before


def _squares(residuals: Floats) -> Floats:
    return np.minimum(np.maximum(np.square(residuals), _LEAST_SQUARE), _MOST_SQUARE)


@dataclass(frozen=True, eq=False)
class Calendar:
    """As of `last_day`. A record is 0 for an ordinary day, and positive for a rough one."""

    records: Floats
    usual_square: float
    last_day: np.datetime64
    # Monday first.
    traded_weekdays: tuple[bool, ...]

    @classmethod
    def before(cls, returns: Returns, residuals: Floats) -> Calendar:
        """A blank calendar, on the eve of a sample that has these standardised residuals."""
        counts = np.bincount((returns.days.astype(np.int64) + _THURSDAY) % 7, minlength=7)
        traded = tuple((counts > _TRADED * len(returns)).tolist())
        eve = returns.days[0] - np.timedelta64(1, "D")
        return cls(np.zeros(CYCLE), float(_squares(residuals).mean()), eve, traded)

    def follow(self, returns: Returns, moved: Flags, residuals: Floats) -> tuple[Floats, Calendar]:
        """The record of each day and of the one after. `residuals` are of the days that moved."""
        days = returns.days if returns.dated else self.coming_days(len(returns))
        eves = np.concatenate(([self.last_day], days))
        slots, records = eves.astype(np.int64) % CYCLE, self.records.copy()
        surprises = np.zeros(len(slots))
        surprises[:-1][moved] = _squares(residuals) - self.usual_square
        recalled = _recall(records, slots[:-1], surprises)
        after = replace(self, records=records, last_day=eves[-1])
        return np.append(recalled, records[slots[-1]]), after

    def coming_days(self, count: int) -> Days:
        """The next trading days, holidays unknown."""
        steps, week = np.arange(1, count + 1), self.traded_weekdays
        return np.busday_offset(self.last_day, steps, roll="backward", weekmask=week)

    def coming_records(self, count: int) -> Floats:
        eves = np.concatenate(([self.last_day], self.coming_days(count - 1)))
        return self.records[eves.astype(np.int64) % CYCLE]
