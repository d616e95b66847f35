"""Cutting a series into calendar or fixed-length blocks."""

from typing import TypeAlias

import numpy as np

from core.market.returns import Frequency, Returns
from core.numerics.arrays import Days, Floats, Integers

# A key of PER_YEAR, or a number of observations.
BlockLength: TypeAlias = str | int

PER_YEAR = {"week": 52, "month": 12, "quarter": 4, "year": 1}
_SHORTEST_LENGTH = 3


def usable_block(frequency: Frequency, block: BlockLength) -> BlockLength:
    """`block`, or the next longer one that holds several observations at this frequency."""
    if isinstance(block, int):
        return block
    for name, per_year in PER_YEAR.items():
        if per_year <= PER_YEAR[block] and frequency.per_year / per_year > _SHORTEST_LENGTH - 0.5:
            return name
    return _SHORTEST_LENGTH


def _calendar_starts(days: Days, block: str) -> Integers:
    if block == "week":
        # Day 4 of the epoch is a Monday.
        first, last = days[[0, -1]].astype(np.int64)
        openings = np.arange(first - (first - 4) % 7, last + 1, 7).astype("datetime64[D]")
    else:
        months = 12 // PER_YEAR[block]
        first, last = days[[0, -1]].astype("datetime64[M]").astype(np.int64)
        openings = np.arange(first - first % months, last + 1, months).astype("datetime64[M]")
    starts: Integers = days.searchsorted(openings.astype(days.dtype))
    return np.unique(starts)


def block_starts(returns: Returns, block: BlockLength) -> Integers:
    """The position at which each block opens. Without dates, a month is 21 daily returns."""
    block, count = usable_block(returns.frequency, block), len(returns)
    if isinstance(block, int):
        return np.arange(0, count, block)
    if returns.dated:
        return _calendar_starts(returns.days, block)
    return np.arange(0, count, round(returns.frequency.per_year / PER_YEAR[block]))


def without_mild_stubs(losses: Floats, starts: Integers) -> Integers:
    """Joins a very short first or last block to its neighbour, if no full block is as mild.

    The maximum of a day or two, perhaps a gain, would set the lower end and drag the fit.
    """
    if len(starts) < 3:
        return starts
    maxima, stub = np.maximum.reduceat(losses, starts), len(losses) / len(starts) / 4
    mildest = maxima[1:-1].min()
    if len(losses) - starts[-1] < stub and maxima[-1] < mildest:
        starts = starts[:-1]
    if starts[1] < stub and maxima[0] < mildest:
        starts = np.delete(starts, 1)
    return starts
