"""A walk read at one confidence level: exceptions, a verdict, tests and scores."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from propcache import cached_property

from core.backtest import basel, counts, durations, dynamic, exception_sizes, markov, pit, scores
from core.backtest.drift import Monitor, monitor
from core.backtest.engine import FailedRefit, Walk
from core.backtest.specification import BacktestSpecification
from core.backtest.warnings import forecast_doubts
from core.errors import FitError, SettingError
from core.models.base import Fit, Model
from core.numerics.arrays import Days, Flags, Floats
from core.statistics.outcome import Outcome, Verdict, worded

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

    @classmethod
    def of(cls, walk: Walk, confidence: float) -> Backtest:
        """As the constructor, but the same object while the level stays the same."""
        backtest: Backtest | None = walk._readings.get(confidence)
        if backtest is None:
            backtest = cls(walk, confidence)
            walk._readings.clear()
            walk._readings[confidence] = backtest
        return backtest

    @property
    def model(self) -> Model[Fit]:
        return self.walk.model

    @property
    def plan(self) -> BacktestSpecification:
        return self.walk.plan

    @property
    def days(self) -> Days:
        """The first day of each period."""
        return self.walk.days

    @property
    def losses(self) -> Floats:
        return self.walk.losses

    @property
    def pit(self) -> Floats:
        """Each forecast's CDF at the loss that followed."""
        return self.walk.pit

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
        return counts.count_distribution(len(self.days), self.expected_rate).band

    @property
    def power(self) -> float:
        """How often a test this long would catch a model with twice the exception rate."""
        return counts.count_distribution(len(self.days), self.expected_rate).power

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = [*self.walk.warnings, *self.walk.forecasts.warnings(self.confidence)]
        found += forecast_doubts(self.days, self.var, self.es)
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
        code, words = worded(self._verdict(kupiec))
        return replace(kupiec, name="Backtest", verdict=words, verdict_code=code)

    def _verdict(self, kupiec: Outcome) -> Verdict:
        low, high = self.band
        if kupiec.rejected:
            return kupiec.verdict_code
        if markov.repeats_often(self.exceeded) and markov.independence(self.exceeded).rejected:
            return Verdict.EXCEPTIONS_CLUSTER
        if self.exceptions > high:
            return Verdict.MAY_UNDERSTATE_RISK
        if self.exceptions < low:
            return Verdict.MAY_OVERSTATE_RISK
        return Verdict.TOO_LITTLE_DATA if self.power < _FEEBLE else Verdict.NOT_REJECTED

    @cached_property
    def tests(self) -> Mapping[str, Outcome]:
        """Every test by key. Each is run when it is first looked up."""
        return _Tests(self)

    @cached_property
    def light(self) -> basel.Light:
        """The Basel traffic light."""
        daily = self.walk.frequency.period == "day"
        return basel.light(self.exceeded, self.expected_rate, self.plan.horizon, daily=daily)

    @cached_property
    def monitor(self) -> Monitor:
        """Whether the exception rate has moved, and since when."""
        return monitor(self.exceeded, self.days, self.expected_rate, self.plan.seed)

    @cached_property
    def _tail(self) -> exception_sizes.Tail:
        forecasts, seed = self.walk.forecasts, self.plan.seed
        return exception_sizes.Tail(
            forecasts, self.losses, self.exceeded, self.es, self.confidence, seed
        )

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


_VAR_TESTS: dict[str, Callable[[Backtest], Outcome]] = {
    "binomial": lambda run: counts.binomial(run.exceptions, len(run.days), run.expected_rate),
    "kupiec": lambda run: counts.kupiec(run.exceptions, len(run.days), run.expected_rate),
    "first_failure": lambda run: counts.first_failure(run.exceeded, run.expected_rate),
    "independence": lambda run: markov.independence(run.exceeded),
    "conditional_coverage": lambda run: markov.conditional_coverage(
        run.exceeded, run.expected_rate, run.plan.seed
    ),
    "haas": lambda run: durations.haas(run.exceeded, run.expected_rate, run.plan.seed),
    "weibull": lambda run: durations.weibull(run.exceeded, run.plan.seed),
    "dynamic_quantile": lambda run: dynamic.dynamic_quantile(
        run.exceeded, run.var, run.expected_rate, run.plan.seed
    ),
    "basel": lambda run: run.light.outcome,
}
_ES_TESTS: dict[str, Callable[[Backtest], Outcome]] = {
    "acerbi_szekely_z1": lambda run: exception_sizes.acerbi_szekely_z1(run._tail),
    "acerbi_szekely_z2": lambda run: exception_sizes.acerbi_szekely_z2(run._tail),
    "mcneil_frey": lambda run: exception_sizes.mcneil_frey(run._tail),
    "du_escanciano": lambda run: pit.du_escanciano(run.pit, run.expected_rate, run.plan.seed),
    "du_escanciano_conditional": lambda run: pit.du_escanciano_conditional(
        run.pit, run.expected_rate, run.plan.seed
    ),
}
_DISTRIBUTION_TESTS: dict[str, Callable[[Backtest], Outcome]] = {
    "berkowitz": lambda run: pit.berkowitz(run.pit),
    "uniformity": lambda run: pit.pit_histogram(run.pit).outcome,
}
_MONITOR_TESTS: dict[str, Callable[[Backtest], Outcome]] = {
    "homogeneity": lambda run: run.monitor.homogeneity,
    "recalibration": lambda run: run.monitor.signal,
}
_TESTS = _VAR_TESTS | _ES_TESTS | _DISTRIBUTION_TESTS | _MONITOR_TESTS

# The keys of `Backtest.tests`, by what they examine.
TEST_GROUPS = {
    "VaR": tuple(_VAR_TESTS),
    "ES": tuple(_ES_TESTS),
    "Whole distribution": tuple(_DISTRIBUTION_TESTS),
    "Over time": tuple(_MONITOR_TESTS),
}


class _Tests(Mapping[str, Outcome]):
    def __init__(self, backtest: Backtest) -> None:
        self._backtest = backtest
        self._done: dict[str, Outcome] = {}

    def __getitem__(self, key: str) -> Outcome:
        if key not in self._done:
            self._done[key] = _TESTS[key](self._backtest)
        return self._done[key]

    def __iter__(self) -> Iterator[str]:
        return iter(_TESTS)

    def __len__(self) -> int:
        return len(_TESTS)

    def __repr__(self) -> str:
        return repr(dict(self))
