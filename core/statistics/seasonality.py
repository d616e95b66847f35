"""Weekday and month effects, by one-way analysis of variance."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy import special

from core.market.returns import Returns
from core.messages import plural
from core.numerics.arrays import Floats, Integers, floats
from core.statistics.outcome import Outcome, Verdict

Season: TypeAlias = Literal["weekday", "month"]

_NAMES = {
    "weekday": ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"),
    "month": ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"),
}
# A weekday says nothing about a return that spans a week, nor a month about a quarter's.
_FEWEST_PER_YEAR = {"weekday": 200, "month": 12}
_FEWEST_IN_GROUP = 3


@dataclass(frozen=True, eq=False)
class SeasonalEffect:
    """The groups are empty where the test does not apply."""

    outcome: Outcome
    names: tuple[str, ...]
    means: Floats
    # Half the width of a 95% interval for each mean.
    margins: Floats


def _groups(returns: Returns, season: Season) -> Integers:
    if season == "month":
        return returns.days.astype("datetime64[M]").astype(np.int64) % 12
    return (returns.days.astype(np.int64) + 3) % 7  # day 0 was a Thursday


def seasonal_effect(returns: Returns, season: Season) -> SeasonalEffect:
    """Whether the mean return differs by weekday, or by month of the year.

    For n returns in g groups, F = (between / (g - 1)) / (within / (n - g)), from the sums of
    squares between the groups and within them, against F(g - 1, n - g).
    """
    name = f"{season.capitalize()} effect (ANOVA)"

    def unsuited(reason: str, *, code: str) -> SeasonalEffect:
        outcome = Outcome.inapplicable(name, reason, code=code)
        return SeasonalEffect(outcome, (), np.empty(0), np.empty(0))

    if not returns.dated:
        return unsuited("the data has no dates.", code="no_dates")
    if returns.frequency.per_year < _FEWEST_PER_YEAR[season]:
        return unsuited(f"the returns are {returns.frequency.adjective}.", code="frequency_too_low")
    groups = _groups(returns, season)
    enough = np.bincount(groups)[groups] >= _FEWEST_IN_GROUP
    present, groups, counts = np.unique(groups[enough], return_inverse=True, return_counts=True)
    if len(present) < 2:
        reason = f"it needs two {plural(2, season)} with {_FEWEST_IN_GROUP} returns each."
        return unsuited(reason, code="too_few_returns")
    values = returns.values[enough]
    means = np.bincount(groups, values) / counts
    within = np.bincount(groups, np.square(values - means[groups]))
    if not within.sum() > 1e-20 * np.square(values).sum():
        return unsuited(f"the returns do not vary within a {season}.", code="constant_returns")
    freedoms = len(present) - 1, len(values) - len(present)
    between = np.sum(counts * np.square(means - values.mean()))
    statistic = float(between / freedoms[0] / (within.sum() / freedoms[1]))
    finding = f"The mean return differs by {season}, which no model here allows for."
    outcome = Outcome.judged(
        name,
        statistic,
        float(special.fdtrc(*freedoms, statistic)),
        test="anova",
        rejected=(Verdict.ASSUMPTION_REJECTED, finding),
        not_rejected=f"No {season} effect: the differences could be chance.",
    )
    margins = special.stdtrit(counts - 1, 0.975) * np.sqrt(within / (counts - 1) / counts)
    names = tuple(_NAMES[season][group] for group in present)
    return SeasonalEffect(outcome, names, floats(means), floats(margins))
