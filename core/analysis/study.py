"""One study: a data set, its split, and memoised results of any model on it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal, TypeAlias, overload

from propcache import cached_property

from core.analysis.dataset import Dataset, load_dataset
from core.analysis.memo import MEMO, remember
from core.analysis.settings import Settings
from core.backtest.engine import Walk, walk_forward
from core.backtest.ranking import DEFAULT_REFIT, Ranking, Score, rank
from core.backtest.result import Backtest
from core.backtest.specification import DEFAULT_WINDOW, BacktestSpecification, Protocol
from core.distributions.base import LossDistribution
from core.errors import SettingError, TailsightError
from core.market.returns import Day, Returns
from core.measures.risk import Interval, Risk, estimation_interval, measure
from core.models.base import Fit, FitType, Model
from core.models.registry import models_for, parse_model

# The days before the split, or every day.
Sample: TypeAlias = Literal["train", "all"]

_LONGEST_DEFAULT_TEST = 500


def _fit(model: Model[Fit], returns: Returns, seed: int) -> Fit:
    return model.fit(returns, seed=seed)


def _distribution_of(
    model: Model[Fit], returns: Returns, seed: int, horizon: int
) -> LossDistribution:
    return remember(_fit, model, returns, seed).distribution(horizon)


def _interval(
    model: Model[Fit], returns: Returns, seed: int, confidence: float, horizon: int
) -> Interval:
    return estimation_interval(remember(_fit, model, returns, seed), confidence, horizon)


class Analysis:
    """`Analysis("sample:sp500", confidence=0.975).risk("garch")`. Keywords are `Settings`."""

    def __init__(self, *sources: str | os.PathLike[str], **settings: Any) -> None:
        self.settings = Settings(sources=tuple(map(str, sources)), **settings)
        self._read_paths = True

    @classmethod
    def _of(cls, settings: Settings, *, read_paths: bool) -> Analysis:
        analysis = cls()
        analysis.settings, analysis._read_paths = settings, read_paths
        return analysis

    def with_settings(self, **changes: Any) -> Analysis:
        return self._of(replace(self.settings, **changes), read_paths=self._read_paths)

    @cached_property
    def data(self) -> Dataset:
        return load_dataset(self.settings, read_paths=self._read_paths)

    @property
    def returns(self) -> Returns:
        return self.data.returns

    @cached_property
    def _split_position(self) -> int:
        returns, split = self.returns, self.settings.split
        if split is None:
            return len(returns) - max(1, min(len(returns) // 5, _LONGEST_DEFAULT_TEST))
        if isinstance(split, int) == returns.dated:
            wanted = "a date" if returns.dated else "a row number, since the data has no dates"
            raise SettingError(f"The split must be {wanted}, not {split}.")
        position = returns.position(split)
        if not 0 < position < len(returns):
            raise SettingError(
                f"The split, {split}, is outside the period: it must come after {returns.day(0)} "
                f"and no later than {returns.day(-1)}."
            )
        return position

    @property
    def split(self) -> Day:
        """The first day of the test sample. Unless set: the last fifth, at most 500 days."""
        return self.returns.day(self._split_position)

    @cached_property
    def train(self) -> Returns:
        return self.returns[: self._split_position]

    @cached_property
    def test(self) -> Returns:
        return self.returns[self._split_position :]

    def models(self) -> list[Model[Fit]]:
        """Every model that applies to the data, with its default options."""
        return models_for(self.returns)

    def sample(self, on: Sample | None = None) -> Returns:
        """The returns to fit. By default the days before the split if one was set, else all."""
        if on not in (None, "train", "all"):
            raise SettingError(f"on must be 'train' or 'all', not {on!r}.")
        if on == "all" or (on is None and self.settings.split is None):
            return self.returns
        return self.train

    @overload
    def fit(self, model: Model[FitType], on: Sample | None = None) -> FitType: ...
    @overload
    def fit(self, model: str, on: Sample | None = None) -> Fit: ...
    def fit(self, model: str | Model[Fit], on: Sample | None = None) -> Fit:
        with self._explaining():
            return remember(_fit, *self._key(model, on))

    def distribution(self, model: str | Model[Fit], on: Sample | None = None) -> LossDistribution:
        """The distribution of the loss over the horizon that follows the sample."""
        with self._explaining():
            return remember(_distribution_of, *self._key(model, on), self.settings.horizon)

    def risk(self, model: str | Model[Fit], on: Sample | None = None) -> Risk:
        """VaR and ES over the horizon that follows the sample."""
        chosen = self.settings
        fit, distribution = self.fit(model, on), self.distribution(model, on)
        return measure(fit, distribution, chosen.confidence, chosen.horizon, chosen.value)

    def interval(self, model: str | Model[Fit], on: Sample | None = None) -> Interval:
        """90% intervals for the estimation error of `risk`."""
        chosen = self.settings
        with self._explaining():
            return remember(_interval, *self._key(model, on), chosen.confidence, chosen.horizon)

    def _has_interval(self, model: Model[Fit], on: Sample) -> bool:
        chosen = self.settings
        return (_interval, *self._key(model, on), chosen.confidence, chosen.horizon) in MEMO

    def plan(
        self, protocol: Protocol | None = None, window: int = DEFAULT_WINDOW, refit: int = 1
    ) -> BacktestSpecification:
        """How `backtest` would walk. By default `filtered` if a split was set, else `rolling`."""
        chosen = self.settings
        plan = BacktestSpecification(
            protocol=protocol or ("rolling" if chosen.split is None else "filtered"),
            window=window,
            refit=refit,
            horizon=chosen.horizon,
            seed=chosen.seed,
        )
        after_window = plan.refits and chosen.split is None
        return plan.starting(None if after_window else self._split_position)

    def backtest(
        self,
        model: str | Model[Fit],
        protocol: Protocol | None = None,
        window: int = DEFAULT_WINDOW,
        refit: int = 1,
        *,
        progress: Callable[[float], object] | None = None,
    ) -> Backtest:
        """The model's forecasts beside the losses that followed, with tests and scores."""
        model, plan = parse_model(model), self.plan(protocol, window, refit)
        confidence = self.settings.confidence
        walk = self._walk(model, plan, progress)
        if not walk.answers(confidence):
            walk = self._walk(model, replace(plan, level=confidence), progress)
        return Backtest.of(walk, confidence)

    def ranking(
        self,
        models: Iterable[str | Model[Fit]] | None = None,
        protocol: Protocol | None = None,
        window: int = DEFAULT_WINDOW,
        refit: int = DEFAULT_REFIT,
        score: Score = "fz0",
    ) -> Ranking:
        """Models, by default all that apply, through one walk-forward and in order of score."""
        if isinstance(models, str | Model):
            models = [models]
        # A plan that cannot be followed is the caller's fault, not each model's.
        with self._explaining():
            self.plan(protocol, window, refit).period_starts(self.returns)
        results: dict[Model[Fit], Backtest | TailsightError] = {}
        for model in self.models() if models is None else [parse_model(each) for each in models]:
            try:
                results[model] = self.backtest(model, protocol, window, refit)
            except TailsightError as error:
                results[model] = error
        return rank(results, score)

    def _walk(
        self,
        model: Model[Fit],
        plan: BacktestSpecification,
        progress: Callable[[float], object] | None,
    ) -> Walk:
        def run() -> Walk:
            first = None if plan.refits else self.fit(model, "train")
            return walk_forward(model, self.returns, plan, progress, first=first)

        # The key of `remember`, so that a walk made by a background job is found here too.
        with self._explaining():
            return MEMO.get((walk_forward, model, self.returns, plan), run)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """An error for want of returns goes on to name the asset that cut the others' history."""
        try:
            yield
        except TailsightError as error:
            if not (error.too_short and self.data.cuts):
                raise
            raise type(error)(" ".join([str(error), *self.data.cuts]), error.remedies) from None

    def _key(self, model: str | Model[Fit], on: Sample | None) -> tuple[Model[Fit], Returns, int]:
        return parse_model(model), self.sample(on), self.settings.seed
