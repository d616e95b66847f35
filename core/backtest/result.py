"""A walk read at one confidence level: exceptions, a verdict, tests and scores."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.arrays import Days, Flags, Floats
from core.backtest import counts, markov, scores
from core.backtest.plan import Plan
from core.backtest.walk import FailedRefit, Walk
from core.errors import FitError, SettingError
from core.models.base import Fit, Model
from core.outcome import Outcome, Tone

# Below this power, passing says next to nothing.
_FEEBLE = 0.2


@dataclass(frozen=True, eq=False)
class Backtest:
    """Arrays have one entry per tested period. Everything is worked out when first asked for."""

    walk: Walk
    confidence: float

    def __post_init__(self) -> None:
        if not self.walk.answers(self.confidence):
            raise SettingError(
                f"This walk was tabulated at round levels. Walk again with level={self.confidence}."
            )
        broken = ~np.isfinite(self.var + self.walk.pit)
        if broken.any():
            raise FitError(
                f"{self.model.title} gives no finite VaR for {self.days[broken.argmax()]}. "
                "Try another period or model."
            )

    @property
    def model(self) -> Model[Fit]:
        return self.walk.model

    @property
    def plan(self) -> Plan:
        return self.walk.plan

    @property
    def days(self) -> Days:
        """The first day of each period."""
        return self.walk.days

    @property
    def losses(self) -> Floats:
        return self.walk.losses

    @property
    def failures(self) -> tuple[FailedRefit, ...]:
        return self.walk.failures

    @cached_property
    def var(self) -> Floats:
        return self.walk.forecasts.quantile(self.confidence)

    @cached_property
    def es(self) -> Floats:
        return self.walk.forecasts.expected_shortfall(self.confidence)

    @cached_property
    def exceeded(self) -> Flags:
        return self.losses > self.var

    @property
    def exceptions(self) -> int:
        return int(np.count_nonzero(self.exceeded))

    @property
    def expected_rate(self) -> float:
        return round(1 - self.confidence, 15)

    @property
    def rate(self) -> float:
        return self.exceptions / len(self.days)

    @property
    def expected(self) -> float:
        return len(self.days) * self.expected_rate

    @property
    def band(self) -> tuple[int, int]:
        """The fewest and the most exceptions that a right model gives nine times in ten."""
        return counts.count_law(len(self.days), self.expected_rate).band

    @property
    def power(self) -> float:
        """How often a test this long would catch a model with twice the exception rate."""
        return counts.count_law(len(self.days), self.expected_rate).power

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = [*self.walk.warnings, *self.walk.forecasts.caveats(self.confidence)]
        if self.expected < 1:
            found.append(
                f"Only {self.expected:.2g} exceptions are expected in this test sample, too few "
                "to judge a model. Use a longer test sample, a lower α or a shorter horizon."
            )
        return tuple(dict.fromkeys(found))

    @cached_property
    def verdict(self) -> Outcome:
        """Two or three words, beside Kupiec's statistic and p-values."""
        kupiec = counts.kupiec(self.exceptions, len(self.days), self.expected_rate)
        words, tone = self._verdict(kupiec.rejected)
        return replace(kupiec, name="Backtest", verdict=words, tone=tone)

    def _verdict(self, wrong_count: bool) -> tuple[str, Tone]:
        low, high = self.band
        if wrong_count:
            bold = self.exceptions > self.expected
            return ("Too bold", "bad") if bold else ("Too cautious", "warn")
        if markov.repeats_often(self.exceeded) and markov.independence(self.exceeded).rejected:
            return "Exceptions cluster", "bad"
        if not low <= self.exceptions <= high:
            return "Rather bold" if self.exceptions > high else "Rather cautious", "warn"
        return ("Too little data", "neutral") if self.power < _FEEBLE else ("Not rejected", "good")

    @cached_property
    def tests(self) -> Mapping[str, Outcome]:
        count, days, rate = self.exceptions, len(self.days), self.expected_rate
        return {
            "binomial": counts.binomial(count, days, rate),
            "kupiec": counts.kupiec(count, days, rate),
            "first_failure": counts.first_failure(self.exceeded, rate),
            "independence": markov.independence(self.exceeded),
            "conditional_coverage": markov.conditional_coverage(
                self.exceeded, rate, self.plan.seed
            ),
        }

    @cached_property
    def daily_scores(self) -> Mapping[str, Floats | None]:
        """By the keys of `scores`. FZ0 is None unless every ES is positive and finite."""
        losses, var, rate = self.losses, self.var, self.expected_rate
        return {
            "quantile_loss": scores.quantile_loss(losses, var, rate),
            "fz0": scores.fz0(losses, var, self.es, rate),
            "sarma": scores.sarma(losses, var),
        }

    @cached_property
    def scores(self) -> Mapping[str, float | None]:
        """The mean `quantile_loss`, `fz0` and `sarma`. Lower is better."""
        daily = self.daily_scores.items()
        return {key: None if each is None else float(each.mean()) for key, each in daily}
