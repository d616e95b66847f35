"""A raw price, corrected for splits and dividends by the returns or the factors beside it.

Vendors disagree on whether a factor multiplies or divides, and on whether their close has it
already. So the numbers decide: a correction is made only where it explains the price's jumps.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from data_cache.errors import shown
from data_cache.files.headers import Field, Meaning
from data_cache.series import Days, Flags, Floats, Series

# Log moves: the least that a split makes, and the least that is not rounding.
_SPLIT, _DIVIDEND = 0.15, 0.001
_FEWEST_DAYS = 5


class Adjuster(NamedTuple):
    # Under the name of its column.
    series: Series
    meaning: Meaning


def adjust(prices: Series, adjusters: Sequence[Adjuster], kind: str) -> tuple[Series, list[str]]:
    """The prices, ending where they did, and what corrected them. `kind` is `input_returns`."""
    positive = prices.values > 0
    days, moves = prices.days[positive], np.diff(np.log(prices.values[positive]))
    if len(moves) < 2 or positive.mean() < 0.9:
        return prices, []
    adjusters = [each for each in adjusters if len(each.series.values)]
    corrected, used = moves, []
    for each in adjusters:
        if each.meaning.factor and (steps := _by_factor(corrected, days, each)) is not None:
            corrected = corrected + steps
            used.append(shown(each.series.name))
    found = [
        match
        for each in adjusters
        if each.meaning.field == Field.RETURN
        and (match := _by_returns(corrected, days, each, kind))
    ]
    if found:  # of returns with and without dividends, those with
        corrected, how = max(found, key=lambda match: match[0].sum())
        used.append(how)
    if not used:
        return prices, []
    values = prices.values.copy()
    values[positive] *= np.exp(np.append((moves - corrected)[::-1].cumsum()[::-1], 0).clip(-50, 50))
    return replace(prices, values=values, adjusted=True), used


def _between(days: Days, own: Days, logs: Floats) -> Floats:
    """The sum of `logs` from each of `days` to the next."""
    return np.diff(np.append(0, logs.cumsum())[own.searchsorted(days, "right")])


def _readings(days: Days, factor: Series) -> Iterator[tuple[Floats, bool]]:
    """The log corrections that a factor could stand for, and whether it is cumulative."""
    values = factor.values
    event = (values > 0) & (values != 1)
    if len(values) < len(days) / 2 or not (event[1:] & event[:-1]).any():
        yield _between(days, factor.days[event], np.log(values[event])), False
        added = values > -1  # new shares for each old one, as CRSP's FACPR
        if np.median(values) == 0 or len(values) < len(days) / 2:
            yield _between(days, factor.days[added], np.log1p(values[added])), False
    if (known := values > 0).sum() > 1:
        yield _between(days, factor.days[known][1:], np.diff(np.log(values[known]))), True


def _by_factor(moves: Floats, days: Days, factor: Adjuster) -> Floats | None:
    best, least = None, float(np.abs(moves).sum()) - _SPLIT / 2
    dividends = None
    for steps, cumulative in _readings(days, factor.series):
        for signed in (steps, -steps):
            large = np.where(np.abs(signed) > _SPLIT / 2, signed, 0)
            if (left := float(np.abs(moves + large).sum())) < least:
                best, least = signed, left
            # Dividends are too small to show in the prices, but they only ever add.
            adds = signed.max() > _DIVIDEND and signed.min() > -_DIVIDEND
            if adds and cumulative and factor.meaning.adjusts and signed.max() < _SPLIT:
                dividends = signed
    return dividends if best is None else best


def _by_returns(
    moves: Floats, days: Days, returns: Adjuster, kind: str
) -> tuple[Floats, str] | None:
    """The returns as log moves, if they are the price's own and know more than it does."""
    given, stated = returns.series, returns.meaning.compounding or "simple"
    known = np.isin(days[1:], given.days)
    if known.sum() < _FEWEST_DAYS:
        return None
    readings = []
    for scale, unit in ((1, "as fractions"), (100, "in percent")):
        for each in ("simple", "log") if kind == "auto" else (kind,):
            values = (given.values / scale).clip(-50 if each == "log" else -1 + 1e-9, 50)
            logs = _between(days, given.days, values if each == "log" else np.log1p(values))
            logs = np.where(known, logs, moves)
            miss = float(np.median(np.abs(logs - moves)[known]))
            how = f"{shown(given.name)} ({each} returns, {unit})"
            readings.append((miss * (1 if each == stated else 2), miss, how, logs))
    _, miss, how, logs = min(readings, key=lambda each: each[0])
    if miss > 0.25 * np.mean(np.abs(moves[known]).clip(max=_SPLIT)):
        return None
    extra = logs - moves
    split = ((np.abs(extra) > _SPLIT) & (np.abs(logs) < np.abs(moves) / 2)).any()
    # Where a row is missing, a day's return is not the move since the last row.
    extra = extra[known & _unbroken(days)]
    paid = extra[np.abs(extra) > _DIVIDEND + 6 * miss]
    dividends = len(paid) and (paid > 0).mean() > 0.9
    steady = len(extra) >= 12 and np.quantile(extra, 0.1) > _DIVIDEND / 10
    return (logs, how) if split or dividends or steady else None


def _unbroken(days: Days) -> Flags:
    steps = np.diff(days).astype(np.int64)
    if days.dtype.kind == "M" and np.median(steps) == 1:
        steps = np.busday_count(days[:-1], days[1:])
    return steps < 1.5 * max(1, float(np.median(steps)))
