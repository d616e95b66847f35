"""What looks wrong in a series. The audit reports; it never removes or repairs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from data_cache.errors import counted, listed
from data_cache.series import Days, Floats, Series, day_name

_SHORTEST_STALE_RUN = 5
_LONGEST_CLOSURE_DAYS = 7
_NEIGHBOURS = 15
_SPLIT_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100, 1000])
# Moves are measured in medians of the absolute moves around them.
_SPIKE, _JUMP = 7.0, 12.0


@dataclass(frozen=True)
class Finding:
    asset: str
    # "Rows left out", "Long gap", "Stale prices", "Spike", "Possible split", ...
    kind: str
    text: str
    # Where: dates, or row numbers. At most the first hundred.
    days: tuple[Any, ...] = ()
    # Whether it is likely to distort VaR, and so deserves a word on every page.
    serious: bool = False


def finding(asset: str, kind: str, text: str, days: Days, serious: bool = False) -> Finding:
    return Finding(asset, kind, text, tuple(days[:100].tolist()), serious)


def days_listed(days: Days) -> str:
    more = f" and {len(days) - 3:,} more" if len(days) > 3 else ""
    names = [day_name(day) for day in days[:3]]
    return ", ".join(names) + more if more else listed(names)


def audit(series: Series) -> Iterator[Finding]:
    for reason, days in series.dropped.items():
        if len(days):
            text = f"Left out {counted(len(days), 'row')} {reason}: {days_listed(days)}."
            yield finding(series.name, "Rows left out", text, days)
    if len(series.values) < 3:
        return
    if series.kind == "prices":
        moves, days = np.diff(np.log(series.values)), series.days[1:]
    elif series.kind == "log":
        moves, days = series.values, series.days
    else:
        moves, days = np.log1p(series.values.clip(min=-0.999)), series.days
    if series.dated:
        yield from _gaps(series)
    yield from _stale_runs(series.name, moves, days)
    yield from _jumps(series.name, moves.clip(-50, 50), days)


def _gaps(series: Series) -> Iterator[Finding]:
    steps = np.diff(series.days).astype(np.int64)
    usual = float(np.median(steps))
    long = np.flatnonzero(steps > max(_LONGEST_CLOSURE_DAYS, 1.75 * usual))
    if len(long):
        worst = long[steps[long].argmax()]
        span = f"{steps[worst]:,} days, from {series.days[worst]} to {series.days[worst + 1]}"
        text = (
            f"A gap of {span}" if len(long) == 1 else f"{len(long):,} gaps; the longest is {span}"
        )
        text += ". The move across a gap counts as one return."
        serious = bool(steps[worst] > max(31, 4 * usual))
        yield finding(series.name, "Long gap", text, series.days[long + 1], serious)


def _stale_runs(name: str, moves: Floats, days: Days) -> Iterator[Finding]:
    edges = np.flatnonzero(np.diff(np.concatenate([[0], moves == 0, [0]])))
    starts, lengths = edges[::2], edges[1::2] - edges[::2]
    stale = lengths + 1 >= _SHORTEST_STALE_RUN
    if stale.any():
        at, length = starts[lengths.argmax()], lengths.max()
        span = f"{length + 1:,} rows up to {day_name(days[at + length - 1])}"
        count = int(stale.sum())
        text = f"The price is stale, unchanged for {span}"
        text += "." if count == 1 else f", the longest of {count:,} such runs."
        serious = bool(lengths[stale].sum() > 0.02 * len(moves))
        text += " Returns of zero understate risk."
        yield finding(name, "Stale prices", text, days[starts[stale]], serious)


def _usual_size(sizes: Floats, positions: Days) -> Floats:
    """The median absolute move around each position."""
    around = positions[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS + 2)
    padded = np.pad(sizes, _NEIGHBOURS + 1, mode="reflect")
    local: Floats = np.median(padded[around + _NEIGHBOURS + 1], axis=1)
    return local


def _jumps(name: str, moves: Floats, days: Days) -> Iterator[Finding]:
    sizes = np.abs(moves)
    if not (moved := sizes[sizes > 0]).size:
        return
    floor = float(np.quantile(moved, 0.5 if len(moved) > 10 else 0.0))
    large = np.flatnonzero(sizes > _SPIKE * floor)
    usual = np.maximum(_usual_size(sizes, large), floor) if len(moved) > 10 else floor
    surprise = sizes[large] / usual
    following = np.append(moves, 0.0)[large + 1]
    undone = np.abs(moves[large] + following) < 0.25 * sizes[large]
    spikes = large[undone & (surprise > _SPIKE)]
    spikes = spikes[~np.isin(spikes - 1, spikes)]
    if len(spikes):
        worst = spikes[sizes[spikes].argmax()]
        text = (
            f"{counted(len(spikes), 'spike')} undone at the next price: {days_listed(days[spikes])}"
            f". The largest is {np.expm1(moves[worst]):+.1%} on {day_name(days[worst])}. "
            "If it is a bad tick, it adds a loss that never happened."
        )
        serious = bool(surprise[np.isin(large, spikes)].max() > _JUMP)
        yield finding(name, "Spike", text, days[spikes], serious)

    lasting = large[(surprise > _JUMP) & ~np.isin(large, [*spikes, *(spikes + 1)])]
    for at in lasting[np.argsort(-sizes[lasting])][:5]:
        misses = np.abs(sizes[at] - np.log(_SPLIT_RATIOS))
        ratio = _SPLIT_RATIOS[misses.argmin()]
        move = f"A move of {np.expm1(moves[at]):+,.1%} on {day_name(days[at])}"
        if misses.min() < min(0.1, 0.08 * sizes[at]):
            new, old = (3, 2) if ratio == 1.5 else (int(ratio), 1)
            terms = f"{new}-for-{old}" if moves[at] < 0 else f"{old}-for-{new}"
            text = f"{move} looks like an unadjusted {terms} split. If so, use adjusted prices."
            yield finding(name, "Possible split", text, days[at : at + 1], True)
        elif sizes[at] > np.log(1.8):
            text = f"{move} is far beyond those around it. Check it against another source."
            yield finding(name, "Jump", text, days[at : at + 1], True)
