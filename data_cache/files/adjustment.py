"""A raw price, corrected for splits and dividends by the returns or the factors beside it.

Vendors disagree on whether a factor multiplies or divides, and on whether their close has it
already. So the numbers decide: a correction is made only where it explains the price's jumps.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from data_cache.files.headers import Meaning
from data_cache.files.splits import ALL_RATIOS, nearest_ratio
from data_cache.messages import listed, quoted
from data_cache.series import Days, Flags, Floats, Series, day_name

# Log moves: the least that a split makes, and the least that is not rounding.
_SPLIT, _DIVIDEND = 0.15, 0.001
_FEWEST_DAYS = 5


class Adjuster(NamedTuple):
    # Under the name of its column.
    series: Series
    meaning: Meaning


class Adjusted(NamedTuple):
    series: Series
    # What corrected the prices: in words, and the column's name.
    by: Mapping[str, str] = {}
    # The splits that were removed, and the large moves that stay though the returns lack them.
    splits: Sequence[str] = ()
    disputed: str = ""


class _Match(NamedTuple):
    moves: Floats
    # As in `Adjusted`. Empty if the returns know no more than the price.
    by: Mapping[str, str] = {}
    disputed: str = ""


def adjust(prices: Series, adjusters: Sequence[Adjuster], kind: str) -> Adjusted:
    """The prices, ending where they did. `kind` is `input_returns`."""
    positive = prices.values > 0
    days, moves = prices.days[positive], np.diff(np.log(prices.values[positive]))
    if len(moves) < 2 or positive.mean() < 0.9:
        return Adjusted(prices)
    adjusters = [each for each in adjusters if len(each.series.values)]
    corrected, used = moves, dict[str, str]()
    for each in adjusters:
        if each.meaning.factor and (steps := _by_factor(corrected, days, each)) is not None:
            corrected = corrected + steps
            used[quoted(each.series.name)] = each.series.name
    returns = (each for each in adjusters if not each.meaning.factor)
    found = [match for each in returns if (match := _by_returns(corrected, days, each, kind))]
    # Of returns with and without dividends, those with.
    corrected, by, disputed = max(found or [_Match(corrected)], key=lambda match: match.moves.sum())
    used |= by
    if not used:
        return Adjusted(prices, disputed=disputed)
    steps, values = (corrected - moves).clip(-50, 50), prices.values.copy()
    values[positive] *= np.exp(np.append(-steps[::-1].cumsum()[::-1], 0).clip(-50, 50))
    splits = [
        f"{np.exp(max(step, 0)):.3g}-for-{np.exp(max(-step, 0)):.3g} on {day_name(day)}"
        for step, day in zip(steps, days[1:], strict=True)
        if abs(step) > _SPLIT
    ]
    return Adjusted(replace(prices, values=values, adjusted=True), used, splits, disputed)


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
    dividends, said = None, factor.meaning
    # Any other "factor" must leave an ordinary day at each of its steps.
    ordinary = np.inf if said.adjusts or said.exact else 5 * np.median(np.abs(moves))
    daily = np.median(np.diff(days).astype(np.int64)) == 1
    for steps, cumulative in _readings(days, factor.series):
        for signed in (steps, -steps):
            large = np.where(np.abs(signed) > _SPLIT / 2, signed, 0)
            left = np.abs(moves + large)
            if left.sum() < least and (left[large != 0] <= ordinary).all():
                best, least = signed, float(left.sum())
            # Dividends are too small to show in the prices, but they only ever add, now and then.
            adds = _DIVIDEND < signed.max() < _SPLIT and signed.min() > -_DIVIDEND
            drifts = daily and np.median(signed) > _DIVIDEND / 10
            if adds and cumulative and said.adjusts and not drifts:
                dividends = signed
    return dividends if best is None else best


def _by_returns(moves: Floats, days: Days, returns: Adjuster, kind: str) -> _Match | None:
    """The moves as the returns correct them, if these are the price's own."""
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
            how = f"{quoted(given.name)} ({each} returns, {unit})"
            readings.append((miss * (1 if each == stated else 2), miss, how, logs))
    _, miss, how, logs = min(readings, key=lambda each: each[0])
    if miss > 0.25 * np.mean(np.abs(moves[known]).clip(max=_SPLIT)):
        return None
    extra, noise, said = logs - moves, _DIVIDEND + 6 * miss, returns.meaning
    differs, large = np.abs(extra) > noise, np.abs(extra) > max(_SPLIT, noise)
    # A strategy that is out of the market has a return of 0, and a capped return is an extreme.
    masked = np.isclose(logs[:, None], [0, logs[known].min(), logs[known].max()], 0, 1e-9).any(1)
    # A vendor's own field also allows for bonus issues and spin-offs, which have any ratio.
    near = np.where(masked, noise, np.inf if said.exact and said.compounding else noise + 0.015)
    split = large & (np.abs(logs) < np.abs(moves))
    split[split] = nearest_ratio(extra[split], ALL_RATIOS)[1] < near[split]
    # Where a row is missing, a day's return is not the move since the last row.
    whole = known & _unbroken(days)
    paid = differs & (extra > 0) & ~large & ~masked
    odd = differs & ~split & ~paid
    if (odd & whole).sum() > max(1, 0.05 * known.sum()):
        return None
    if (paid & whole).sum() <= 9 * (odd & whole & (extra < 0)).sum():
        odd, paid = odd | paid, np.zeros_like(paid)
    own = said.exact or "tot" in given.name.lower()  # and not a benchmark's, which is as close
    steady = own and whole.sum() >= 12 and np.quantile(extra[whole], 0.1) > _DIVIDEND / 10
    apart = [day_name(day) for day in days[1:][odd & large & whole]]
    disputed = (
        f"{quoted(given.name)} is far from the price's move on {listed(apart)}, and not by the "
        "ratio of a split. The price's move was used; to use the returns, choose their column."
    ) * bool(apart)
    if split.any() or (paid & whole).any() or steady:
        return _Match(np.where(odd, moves, logs), {how: given.name}, disputed)
    return _Match(moves, {}, disputed)


def _unbroken(days: Days) -> Flags:
    steps = np.diff(days).astype(np.int64)
    if days.dtype.kind == "M" and np.median(steps) == 1:
        steps = np.busday_count(days[:-1], days[1:])
    return steps < 1.5 * max(1, float(np.median(steps)))
