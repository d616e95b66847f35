"""A series' calendar, learnt from its own dates: how often it is observed, and when next."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
import pandas as pd

from core.market.returns import Day, Frequency
from core.numerics.arrays import Days

# By the longest usual step, in days.
_SLOWER = {
    10: Frequency("weekly", "week", 52),
    20: Frequency("fortnightly", "fortnight", 26),
    45: Frequency("monthly", "month", 12),
    135: Frequency("quarterly", "quarter", 4),
    270: Frequency("half-yearly", "half-year", 2),
}
_YEARLY = Frequency("yearly", "year", 1)
_YEARS_OF_HOLIDAYS = 7


def _open_weekdays(days: Days) -> list[bool]:
    """Monday to Sunday: whether the market has lately been open on that day."""
    recent = days[-260:].astype(np.int64)
    counts = np.bincount((recent + 3) % 7, minlength=7)
    if len(recent) < 14:
        return [weekday < 5 or bool(counts[weekday]) for weekday in range(7)]
    return [bool(count > counts.max() / 4) for count in counts]


def frequency_of(days: Days) -> Frequency:
    """Data without dates is taken to be daily."""
    if days.dtype.kind != "M" or len(days) < 2:
        return Frequency()
    step = np.median(np.diff(days).astype(np.int64))
    if step < 5:
        return Frequency(per_year=365.0) if all(_open_weekdays(days)) else Frequency()
    return next((each for most, each in _SLOWER.items() if step <= most), _YEARLY)


def neighbour(days: Days, step: int) -> Day:
    """The observation that would follow the last of `days` (step 1) or precede the first (-1)."""
    edge = days[-1 if step > 0 else 0]
    if days.dtype.kind != "M":
        return int(edge) + step
    day: date = edge.item()
    per_year = int(frequency_of(days).per_year)
    if per_year in (26, 52):
        return day + timedelta(weeks=step * 52 // per_year)
    if per_year <= 12:
        return _months_on(days, day, step * 12 // per_year)
    weekdays = _open_weekdays(days)
    for _ in range(14):
        day += timedelta(step)
        if weekdays[day.weekday()] and not _is_holiday(day, days, weekdays):
            break
    return day


def _months_on(days: Days, day: date, months: int) -> date:
    """Month ends and month starts stay so, on a weekday if the series keeps to weekdays."""
    index = pd.DatetimeIndex(days)
    moved = pd.Timestamp(day) + pd.DateOffset(months=months)
    at_end = np.median(index.days_in_month - index.day) < 4
    if at_end:
        moved = moved.replace(day=moved.days_in_month)
    elif np.median(index.day) < 5:
        moved = moved.replace(day=1)
    while moved.weekday() > 4 and index.day_of_week.max() <= 4:
        moved += pd.Timedelta(days=-1 if at_end else 1)
    return moved.date()


def _easter(year: int) -> date:
    return (pd.Timestamp(year, 1, 1) + pd.offsets.Easter()).date()


def _anniversaries(day: date) -> Iterator[list[date]]:
    """The same day in earlier years, by each rule that holidays follow."""
    years = range(day.year - _YEARS_OF_HOLIDAYS, day.year)

    def first_such_weekday(start: date) -> date:
        return start + timedelta((day.weekday() - start.weekday()) % 7)

    if (day.month, day.day) != (2, 29):
        yield [day.replace(year=year) for year in years]
    yield [_easter(year) + (day - _easter(day.year)) for year in years]
    weeks = timedelta(weeks=(day.day - 1) // 7)
    yield [first_such_weekday(date(year, day.month, 1)) + weeks for year in years]
    if (later := day + timedelta(weeks=1)).month != day.month:
        starts = [date(year + later.year - day.year, later.month, 1) for year in years]
        yield [first_such_weekday(start) - timedelta(weeks=1) for start in starts]


def _is_holiday(day: date, days: Days, weekdays: list[bool]) -> bool:
    """Whether the market has been shut on this day every year, and at least three times."""
    for earlier in _anniversaries(day):
        due = np.array([each for each in earlier if weekdays[each.weekday()]], "datetime64[D]")
        due = due[(days[0] <= due) & (due <= days[-1])]
        if len(due) >= 3 and not (days[days.searchsorted(due)] == due).any():
            return True
    return False
