"""A fitted recursion as of some day: what it says of the days ahead, and how to carry it on."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from propcache import cached_property

from core.distributions.base import Innovation
from core.models.garch import recursion
from core.models.garch.recursion import BETA, DELTA, MEAN, MU, OMEGA, PREMIUM, VARIANCE
from core.models.garch.specification import Specification
from core.numerics.arrays import Floats, floats

_INTEGRATED = 1 - 1e-8


def long_run_dispersion(table: Floats, slopes: Floats, constants: Floats) -> float | None:
    """The mean of the dispersion, given the mean of the news; None if shocks never fade."""
    persistence = float(slopes.sum() + table[1:, BETA].sum())
    if not persistence < _INTEGRATED:
        return None
    return float(table[0, OMEGA] + constants.sum()) / (1 - persistence)


@dataclass(frozen=True, eq=False)
class Process:
    """`table` and `pending` are for returns divided by `scale`; all results are for returns."""

    specification: Specification
    table: Floats
    pending: Floats
    scale: float

    @property
    def innovation(self) -> Innovation:
        """The fitted distribution of the standardised residuals."""
        return self.specification.innovations.distribution(self.table)

    def next_day(self) -> tuple[float, float]:
        """The mean and the volatility of the next return."""
        head, risk = self.table[0].tolist(), self.specification.risk
        variance = self._variance(head[OMEGA] + self.pending.item(1, 0))
        premium = head[PREMIUM] * recursion.risk_of(risk, variance)
        mean = head[MU] + self.pending.item(0, 0) + premium
        return self.scale * mean, self.scale * math.sqrt(variance)

    def follow(self, returns: Floats) -> tuple[Floats, Floats, Process]:
        """The mean and volatility forecast for each of these returns, and the process after."""
        spec, pending = self.specification, self.pending.copy()
        trace = np.empty((recursion.FILTER_ROWS, len(returns)))
        recursion.run(spec.form, spec.risk, self.table, returns / self.scale, pending, trace)
        means, volatilities = self.scale * trace[MEAN], self.scale * np.sqrt(trace[VARIANCE])
        return means, volatilities, Process(spec, self.table, pending, self.scale)

    def paths(self, count: int) -> ProcessPaths:
        return ProcessPaths(self, count)

    @cached_property
    def _expected_news(self) -> tuple[Floats, Floats]:
        return self.specification.variance.expected_news(self.table, self.innovation)

    @property
    def persistence(self) -> float:
        """The share of a shock to the dispersion that is left a day later, summed over the lags."""
        return float(self._expected_news[0].sum() + self.table[1:, BETA].sum())

    @property
    def half_life(self) -> float | None:
        """The days until half of a shock to volatility has faded; None if it never does."""
        if not self.persistence < _INTEGRATED:
            return None
        # With several lags the slowest root sets the pace, and it is not their sum.
        roots = np.roots([1, *-(self._expected_news[0] + self.table[1:, BETA])])
        slowest = float(np.abs(roots).max())
        return math.log(0.5) / math.log(slowest) if slowest > 0 else 0.0

    @property
    def long_run_volatility(self) -> float | None:
        long_run = long_run_dispersion(self.table, *self._expected_news)
        return None if long_run is None else self.scale * math.sqrt(self._variance(long_run))

    def term_structure(self, horizon: int) -> Floats:
        """The volatility of each of the next days, at the expected dispersion of that day."""
        slopes, constants = self._expected_news
        weights, lags = slopes + self.table[1:, BETA], self.specification.lags
        dispersions = np.full(horizon + lags, self.table[0, OMEGA])
        dispersions[:lags] += self.pending[1]
        for day in range(horizon):
            carried = weights * min(dispersions[day], 1e100) + constants
            dispersions[day + 1 : day + 1 + lags] += carried
        return self._volatilities(dispersions[:horizon])

    def average_volatilities(self, horizon: int) -> Floats:
        """The root mean variance from the next day up to each of the next days."""
        return np.sqrt(np.cumsum(self.term_structure(horizon) ** 2) / np.arange(1, horizon + 1))

    def news_impact(self, shocks: Floats) -> Floats:
        """The next day's volatility after each shock, from the sample's average volatility."""
        form, table = self.specification.form, self.table
        slopes, constants = self._expected_news
        usual = recursion.dispersion_of(form, 1.0, table[0, DELTA])
        others = (slopes[1:].sum() + table[1:, BETA].sum()) * usual + constants[1:].sum()
        news = recursion.news_of(form, table, 1, shocks / self.scale, 1.0)
        return self._volatilities(table[0, OMEGA] + others + news)

    def _volatilities(self, dispersions: Floats) -> Floats:
        return self.scale * np.sqrt([self._variance(each) for each in dispersions.tolist()])

    def _variance(self, dispersion: float) -> float:
        return recursion.variance_of(self.specification.form, dispersion, self.table.item(0, DELTA))


class ProcessPaths:
    """`count` futures of one process, moved on together by the innovations they are given."""

    def __init__(self, process: Process, count: int) -> None:
        self._process, self._count = process, count
        self._pending = np.repeat(process.pending[:, :, None], count, axis=2)

    def step(self, innovations: Floats) -> Floats:
        """The returns caused by one innovation per path, or by several days (days × paths)."""
        if innovations.shape[-1] != self._count:
            raise ValueError(f"{self._count} paths were given {innovations.shape[-1]} innovations")
        process, spec = self._process, self._process.specification
        days = floats(innovations).reshape(-1, self._count)
        returns = recursion.drive(
            spec.form, spec.risk, process.table, process.scale, self._pending, days
        )
        return returns.reshape(innovations.shape)
