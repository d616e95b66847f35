"""Carrying a model through a backtest: refitting it when that is due, and noting how it went."""

from collections.abc import Iterator

from core.backtest.result import FailedRefit, Refits
from core.backtest.specification import BacktestSpecification
from core.errors import FitError
from core.market.returns import Returns
from core.messages import Message
from core.models.base import Fit, Model


def _require_window(model: Model[Fit], window: int) -> None:
    if window < model.minimum_returns:
        raise FitError(
            f"{model.title} needs at least {model.minimum_returns} returns, and the window has "
            f"{window}. Choose a longer window.",
            code="window_too_short",
            needed=model.minimum_returns,
        )


class Refitter:
    """Holds the latest good fit. `first` is the first fit, if it has been made already."""

    def __init__(
        self,
        model: Model[Fit],
        returns: Returns,
        specification: BacktestSpecification,
        first: Fit | None,
    ) -> None:
        self._returns, self._specification = returns, specification
        self._seen, seed = specification.first, specification.seed
        if specification.uses_window:
            _require_window(model, specification.window)
        # With all its paths, so that the first forecast is the figure reported at the split.
        self.first = first or model.fit(specification.sample(returns, self._seen), seed=seed)
        simulates_again = specification.refits or self.first.has_state
        lighter = specification.lightened(model) if simulates_again else model
        self._fewer_paths = lighter != model
        self._fit = self.first
        if self._fewer_paths:
            self._fit = lighter.fit(self.first.returns, seed=seed, previous=self.first)
        self._count, self._warned = 1, int(bool(self._fit.warnings))
        self._latest_warnings = self._fit.warnings
        self._failures: list[FailedRefit] = []

    def refit(self, position: int) -> None:
        """Fit on the eve of `position`. If that fails, the last good fit stays."""
        self._count += 1
        sample = self._specification.sample(self._returns, position)
        try:
            self._fit = self._fit.model.fit(sample, seed=self.first.seed, previous=self._fit)
        except FitError as error:
            self._failures.append(FailedRefit(self._returns.day(position), error.message))
            return
        self._seen = position
        if self._fit.warnings:
            self._warned += 1
            self._latest_warnings = self._fit.warnings

    def on_eve_of(self, position: int) -> Fit:
        if position > self._seen:
            self._fit = self._fit.advance(self._returns[self._seen : position])
            self._seen = position
        return self._fit

    def record(self) -> Refits:
        return Refits(self._count, tuple(self._failures), (*self._warnings(),), self._fewer_paths)

    def _warnings(self) -> Iterator[Message]:
        first, window, fits = self._specification.first, self._specification.window, self._count
        if self._specification.protocol == "rolling" and first < window:
            yield Message(
                f"Only {self._returns.frequency.periods(first)} come before the split, so the "
                f"early fits use less than the window of {window:,}.",
                code="short_early_windows",
                available=first,
            )
        if failures := self._failures:
            yield Message(
                f"{len(failures):,} of the {fits:,} fits failed, and the last good fit was kept "
                f"each time. The first, for {failures[0].day}: {failures[0].reason}",
                code="refits_failed",
                count=len(failures),
            )
        if fits == 1:
            yield from self._latest_warnings
        elif self._warned:
            yield Message(
                f"{self._warned:,} of the {fits:,} fits had a warning. The latest: "
                + " ".join(self._latest_warnings),
                code="refits_warned",
                count=self._warned,
                latest=self._latest_warnings,
            )
