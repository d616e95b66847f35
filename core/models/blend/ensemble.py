"""The fitted members as of some day: what they say of the days ahead, and how to carry them on."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from core.market.returns import Returns
from core.models.blend import filters
from core.models.blend.calendar import Calendar
from core.models.blend.members import Member
from core.numerics.arrays import Floats, floats

# Keeps a volatility positive. Factors of real series stay far above it.
LOWEST_FACTOR = 0.25


def calendar_factors(records: Floats, strength: float) -> Floats:
    return np.maximum(1 + strength * records, LOWEST_FACTOR)


@dataclass(frozen=True, eq=False)
class EnsembleForecasts:
    """Volatility forecasts for a run of days, and last for the day after them."""

    # Members × days, before the calendar.
    members: Floats
    factors: Floats

    @property
    def volatilities(self) -> Floats:
        return np.asarray(self.members.sum(axis=0) * self.factors / len(self.members))


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`weights` and `states` have a row per member, for shocks of `(return - mean) / scale`."""

    members: tuple[Member, ...]
    weights: Floats
    states: Floats
    mean: float
    scale: float
    # Multiplies the members' mean volatility so that it suits the common distribution of shocks.
    gain: float
    calendar: Calendar | None
    calendar_strength: float

    def follow(self, returns: Returns) -> tuple[EnsembleForecasts, Ensemble]:
        """The forecasts for these returns, and the ensemble after them."""
        moved = returns.values != 0
        shocks, states = (returns.values[moved] - self.mean) / self.scale, self.states.copy()
        volatilities = np.empty((len(self.members), len(shocks) + 1))
        for row, member in enumerate(self.members):
            filters.run(member.form, self.weights[row], states[row], shocks, volatilities[row])
        records, calendar = np.zeros(len(returns) + 1), self.calendar
        if calendar is not None:
            residuals = shocks * len(self.members) / volatilities[:, :-1].sum(axis=0)
            records, calendar = calendar.follow(returns, moved, residuals)
        if len(shocks) < len(returns):
            volatilities = volatilities[:, np.append(0, moved.cumsum())]
        factors = calendar_factors(records, self.calendar_strength)
        forecasts = EnsembleForecasts(self.scale * self.gain * volatilities, factors)
        return forecasts, replace(self, states=states, calendar=calendar)

    def coming_factors(self, count: int) -> Floats:
        """What the calendar multiplies the volatility of each of the next days by."""
        if self.calendar is None:
            return np.ones(count)
        return calendar_factors(self.calendar.coming_records(count), self.calendar_strength)

    def paths(self, count: int) -> EnsemblePaths:
        return EnsemblePaths(self, count)


class EnsemblePaths:
    """`count` futures of one ensemble, moved on together by the innovations they are given."""

    def __init__(self, ensemble: Ensemble, count: int) -> None:
        self._ensemble, self._days_done = ensemble, 0
        self._forms = np.array([member.form for member in ensemble.members], dtype=np.int64)
        self._states = np.repeat(ensemble.states[:, :, None], count, axis=2)

    def step(self, innovations: Floats) -> Floats:
        """The returns that these innovations (days × paths) cause."""
        ensemble, days = self._ensemble, len(innovations)
        self._days_done += days
        factors = ensemble.gain * ensemble.coming_factors(self._days_done)[-days:]
        shocks = filters.drive(
            self._forms, ensemble.weights, self._states, factors, floats(innovations)
        )
        return ensemble.mean + ensemble.scale * shocks
