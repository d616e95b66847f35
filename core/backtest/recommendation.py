"""Which model to use, why, and how firmly the data says so."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from core.backtest.comparison import SET_COVERAGE
from core.backtest.counts import days_for_power
from core.backtest.result import TEST_GROUPS, Backtest
from core.models.base import Fit, Model

# The tests that a recommended model should pass: the count and its timing, then the tail's size.
_COVERAGE = ("kupiec", "conditional_coverage")
_DECIDING = (*_COVERAGE, "independence", "acerbi_szekely_z2")
_OTHER_TESTS = [key for keys in TEST_GROUPS.values() for key in keys if key not in _DECIDING]
_WEAK_POWER = 0.8
_MOST_NAMED = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class Standing:
    """One model's place in a ranking."""

    backtest: Backtest
    # The model's title, or its options as well where two share a title.
    label: str
    rank: int
    score: float | None
    # None without a score, or with too few periods to resample.
    set_p_value: float | None
    # Whether it is in the 90% model confidence set.
    in_set: bool

    @property
    def model(self) -> Model[Fit]:
        return self.backtest.model

    @property
    def covers(self) -> bool:
        """Whether it passes Kupiec's test and conditional coverage."""
        return not any(self.backtest.tests[key].rejected for key in _COVERAGE)

    @property
    def sarma(self) -> float | None:
        """Sarma's loss rewards any overstated VaR, so only a model that covers has one here."""
        return self.backtest.scores["sarma"] if self.covers else None

    @property
    def faults(self) -> list[str]:
        """The names of the deciding tests that reject it."""
        outcomes = (self.backtest.tests[key] for key in _DECIDING)
        return [each.name for each in outcomes if each.rejected]


@dataclass(frozen=True, kw_only=True)
class Recommendation:
    model: Model[Fit]
    headline: str
    reasons: tuple[str, ...]
    # Whether the model passes its tests and the data singles it out from the others that do.
    decisive: bool


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED + 1:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} others"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def _reasons(chosen: Standing, scored: Sequence[Standing], score: str) -> Iterator[str]:
    run, better = chosen.backtest, scored[: chosen.rank - 1]
    if better:
        yield (
            f"It has the lowest {score} of the models that pass the deciding tests. "
            f"{_listed([each.label for each in better])} scored lower but did not pass."
        )
    elif len(scored) > 1:
        yield f"It has the lowest {score} of the {len(scored)} models."
    record = (
        f"It had {run.exceptions:,} exception{'s' * (run.exceptions != 1)} in {len(run.days):,} "
        f"forecast{'s' * (len(run.days) > 1)}, where {run.expected:,.{1 + (run.expected < 1)}f} "
        "were expected."
    )
    if chosen.faults:
        yield f"{record} It is rejected by {_listed(chosen.faults)}."
    else:
        deciding = _listed([run.tests[key].name for key in _DECIDING])
        yield f"{record} It passes the deciding tests: {deciding}."
    if doubts := [run.tests[key].name for key in _OTHER_TESTS if run.tests[key].rejected]:
        yield f"Of the {len(_OTHER_TESTS)} other tests, it is rejected by: {'; '.join(doubts)}."
    yield from _set_reasons(chosen, scored)
    if run.monitor.drift is not None:
        yield f"Watch it: the monitor finds that it {run.monitor.signal.text.lower()}."
    if run.power < _WEAK_POWER:
        yield (
            f"The evidence is thin: a test this long would catch a model with twice the exception "
            f"rate {run.power:.0%} of the time. Catching {_WEAK_POWER:.0%} takes about "
            f"{days_for_power(run.expected_rate, _WEAK_POWER):,} forecasts."
        )


def _set_reasons(chosen: Standing, scored: Sequence[Standing]) -> Iterator[str]:
    the_set = f"the {SET_COVERAGE:.0%} model confidence set"
    members = [each for each in scored if each.in_set and each is not chosen]
    rivals = [each.label for each in members if not each.faults]
    beaten = [each.label for each in scored if not each.in_set and each is not chosen]
    if len(scored) == 1:
        return
    if chosen.set_p_value is None:
        yield "There are too few forecasts to test whether the scores differ."
        return
    if not chosen.in_set:
        yield f"It is outside {the_set}, whose members all fail a deciding test."
    elif rivals:
        yield f"It shares {the_set} with {_listed(rivals)}, which those tests also keep."
    elif members:
        yield f"It is in {the_set}, where every other member fails a deciding test."
    else:
        yield f"It is alone in {the_set}: its lead is more than luck."
    if beaten and chosen.in_set:
        yield f"The scores rule out {_listed(beaten[::-1])}."


def recommend(standings: Sequence[Standing], score: str) -> Recommendation:
    """The best score among the models that pass the deciding tests. `standings` are in order."""
    scored = [each for each in standings if each.score is not None]
    passing = [each for each in scored if not each.faults]
    chosen = (passing or scored)[0]
    untested = len(scored) > 1 and chosen.set_p_value is None
    rivals = sum(each.in_set for each in passing[1:])
    decisive = False
    if not passing:
        headline = f"No model passes the tests on this data. {chosen.label} scores best."
    elif untested or chosen.backtest.expected < 1:
        headline = f"There is too little data to tell the models apart. {chosen.label} leads."
    elif not chosen.in_set and len(scored) > 1:
        headline = f"Use {chosen.label}, with care: the models that score best fail a test."
    elif rivals:
        others = "one other model that passes" if rivals == 1 else f"{rivals} others that pass"
        headline = f"Use {chosen.label}, though the data cannot tell it apart from {others}."
    else:
        headline, decisive = f"Use {chosen.label}.", True
    return Recommendation(
        model=chosen.model,
        headline=headline,
        reasons=tuple(_reasons(chosen, scored, score)),
        decisive=decisive,
    )
