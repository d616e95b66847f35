"""The walk-forward: each forecast is made from earlier returns alone, and serves every α."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core.backtest.specification import BacktestSpecification
from core.distributions.forecasts import Forecasts, JoinedForecasts, ScaledForecasts
from core.distributions.tabulated import ROUND_CONFIDENCES
from core.errors import FitError
from core.market.returns import Day, Frequency, Returns
from core.models.base import Fit, Model
from core.numerics.arrays import Days, Floats

# The distributions of a walk are kept whole while they fit in this; beyond it their tails are tabulated.
_BUDGET_BYTES = 2 * 2**20
_TABLE_BYTES = 2_500


@dataclass(frozen=True)
class FailedRefit:
    """The last good fit went on forecasting from `day`."""

    day: Day
    reason: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Walk:
    """A model's forecasts beside the losses that followed, one per tested period."""

    model: Model[Fit]
    plan: BacktestSpecification
    frequency: Frequency
    # The first day of each period.
    days: Days = field(repr=False)
    losses: Floats = field(repr=False)
    forecasts: Forecasts = field(repr=False)
    # Each forecast's CDF at the loss that followed: uniform if the model is right.
    pit: Floats = field(repr=False)
    # Fits attempted, the first one included.
    fits: int
    failures: tuple[FailedRefit, ...]
    warnings: tuple[str, ...]
    # Whether the periods after the first were simulated with fewer paths than the model's default.
    fewer_paths: bool
    # If any distribution was tabulated, the levels at which VaR and ES are still exact.
    levels: Floats | None = field(repr=False)
    # The latest reading, by level, so that the panels of a page share its tests.
    _readings: dict[float, Any] = field(default_factory=dict, init=False, repr=False)

    def answers(self, confidence: float) -> bool:
        """If not, walk again with `plan.level` set to `confidence`."""
        return self.levels is None or confidence in self.levels


def _require_window(model: Model[Fit], window: int) -> None:
    if window < model._minimum_returns:
        raise FitError(
            f"{model.title} needs at least {model._minimum_returns} returns, and the window has "
            f"{window}. Choose a longer window."
        )


class _Refitter:
    """Holds the latest good fit, and a record of how the refits went."""

    def __init__(
        self, model: Model[Fit], returns: Returns, plan: BacktestSpecification, first: Fit | None
    ) -> None:
        self._returns, self._plan, self._seen = returns, plan, plan.first
        if plan.protocol == "rolling" or plan.start is None:
            _require_window(model, plan.window)
        self._fit = first or model.fit(plan.sample(returns, plan.first), seed=plan.seed)
        lighter = plan.lightened(model) if plan.refits or self._fit._has_state else model
        self.fewer_paths = lighter != model
        # With all its paths, so that the first forecast is the figure reported at the split.
        self.first = self._fit
        if self.fewer_paths:
            self._fit = lighter.fit(self._fit.returns, seed=plan.seed, previous=self._fit)
        self.failures: list[FailedRefit] = []
        self._doubtful = int(bool(self._fit.warnings))
        self._latest_warnings = self._fit.warnings

    def refit(self, position: int) -> None:
        sample = self._plan.sample(self._returns, position)
        try:
            self._fit = self._fit.model.fit(sample, seed=self._plan.seed, previous=self._fit)
        except FitError as error:
            self.failures.append(FailedRefit(self._returns.day(position), str(error)))
            return
        self._seen = position
        if self._fit.warnings:
            self._doubtful += 1
            self._latest_warnings = self._fit.warnings

    def on_eve_of(self, position: int) -> Fit:
        if position > self._seen:
            self._fit = self._fit.advance(self._returns[self._seen : position])
            self._seen = position
        return self._fit

    def warnings(self, fits: int) -> Iterator[str]:
        plan = self._plan
        if plan.protocol == "rolling" and plan.first < plan.window:
            yield (
                f"Only {self._returns.frequency.periods(plan.first)} come before the split, so "
                f"the early fits use less than the window of {plan.window:,}."
            )
        if self.failures:
            first = self.failures[0]
            yield (
                f"{len(self.failures):,} of the {fits:,} fits failed, and the last good fit was "
                f"kept each time. The first, for {first.day}: {first.reason}"
            )
        if fits == 1:
            yield from self._latest_warnings
        elif self._doubtful:
            latest = " ".join(self._latest_warnings)
            yield f"{self._doubtful:,} of the {fits:,} fits had a warning. The latest: {latest}"


def _runs(
    refitter: _Refitter, returns: Returns, plan: BacktestSpecification
) -> Iterator[Forecasts]:
    """The forecasts, in runs that follow one another."""
    starts, fit_starts = plan.period_starts(returns), plan.fit_starts(returns)
    if plan.protocol == "held":
        distribution = refitter.first.distribution(plan.horizon)
        yield ScaledForecasts.constant(distribution, len(starts))
        return
    for begin, end in zip(fit_starts, [*fit_starts[1:], starts.stop], strict=True):
        if begin > plan.first:
            refitter.refit(begin)
        if plan.horizon == 1 and end - begin > 1:
            run = refitter.on_eve_of(begin).forecasts(returns[begin:end])
            # A short run that carries a whole window takes more room than a table a day.
            if isinstance(run, ScaledForecasts) or _size(run) <= _TABLE_BYTES * len(run):
                yield run
                continue
        periods = range(begin, end, plan.horizon)
        for position in periods:
            fit = refitter.first if position == plan.first else refitter.on_eve_of(position)
            distribution = fit.distribution(plan.horizon)
            # A fit without a state gives the same distribution until the next refit.
            if not fit._has_state:
                yield ScaledForecasts.constant(distribution, len(periods))
                break
            yield ScaledForecasts.constant(distribution, 1)


def _size(run: Forecasts) -> int:
    return len(pickle.dumps(run.distribution if isinstance(run, ScaledForecasts) else run))


def walk_forward(
    model: Model[Fit],
    returns: Returns,
    plan: BacktestSpecification,
    progress: Callable[[float], object] | None = None,
    *,
    first: Fit | None = None,
) -> Walk:
    """Walk `model` through `returns`. `first` is the first fit, if it has been made already."""
    starts, fits = plan.period_starts(returns), len(plan.fit_starts(returns))
    losses = returns[plan.first :].period_losses(plan.horizon)
    levels = ROUND_CONFIDENCES if plan.level is None else np.union1d(ROUND_CONFIDENCES, plan.level)
    refitter = _Refitter(model, returns, plan, first)
    pit, tabulated = np.empty(len(starts)), False

    def kept_runs() -> Iterator[Forecasts]:
        nonlocal tabulated
        done = 0
        for run in _runs(refitter, returns, plan):
            rows = slice(done, done := done + len(run))
            pit[rows] = run.cdf(losses[rows])
            # The last run stays whole, for its caveats.
            allowed = max(_TABLE_BYTES, _BUDGET_BYTES * len(run) / len(starts))
            bulky = done < len(starts) and _size(run) > allowed
            kept = run.tabulated(levels) if bulky else run
            tabulated |= kept is not run
            if progress:
                progress(done / len(starts))
            yield kept

    forecasts = JoinedForecasts.of(kept_runs())
    return Walk(
        model=model,
        plan=plan,
        frequency=returns.frequency,
        days=returns.days[starts.start : starts.stop : starts.step],
        losses=losses,
        forecasts=forecasts,
        pit=pit,
        fits=fits,
        failures=tuple(refitter.failures),
        warnings=tuple(refitter.warnings(fits)),
        fewer_paths=refitter.fewer_paths,
        levels=levels if tabulated else None,
    )
