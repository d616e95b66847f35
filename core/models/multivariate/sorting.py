"""Sorting in linear time for bell-shaped samples: `np.sort` costs more than drawing them."""

import numpy as np

from core.numerics.arrays import Floats, Integers
from core.numerics.kernel import kernel
from core.numerics.streams import run_chunks

_MOST_MOVES_EACH = 8
# A larger sample is first dealt into piles that fit in the processor's cache.
_IN_CACHE, _PILE = 2**17, 2**14


@kernel
def _deal(values: Floats, cells: int, dealt: Floats) -> Integers:
    """Put the values into cells of rising ranges, about as many in each. Gives where each ends."""
    first = values[:256]
    centre, spread = first.mean(), first.std() + 1e-300
    places, ends = np.empty(len(values), np.int32), np.zeros(cells + 1, np.int64)
    for at in range(len(values)):
        gap = values[at] - centre
        places[at] = min(max(int((1 + gap / (spread + abs(gap))) * (cells / 2)), 0), cells - 1)
        ends[places[at] + 1] += 1
    for cell in range(cells):
        ends[cell + 1] += ends[cell]
    for at in range(len(values)):
        dealt[ends[places[at]]] = values[at]
        ends[places[at]] += 1
    return ends[:cells]


@kernel
def _settle(values: Floats) -> bool:
    """Insertion sort, given up if the values were not nearly in order."""
    moves = 0
    for at in range(1, len(values)):
        value, place = values[at], at
        while place and values[place - 1] > value:
            values[place] = values[place - 1]
            place -= 1
        values[place] = value
        moves += at - place
        if moves > _MOST_MOVES_EACH * len(values):
            return False
    return True


def sorted_draws(values: Floats) -> Floats:
    """As `np.sort`, for finite values in random order."""
    ordered = np.empty(len(values))
    if len(values) <= _IN_CACHE:
        _deal(values, len(values), ordered)
    else:
        piles = np.split(ordered, _deal(values, len(values) // _PILE, ordered)[:-1])

        def work(rows: slice, _: np.random.Generator) -> None:
            for pile in filter(len, piles[rows]):
                _deal(pile.copy(), len(pile), pile)
                _settle(pile)

        run_chunks(work, len(piles), 0, size=4)
    if not _settle(ordered):
        ordered.sort()
    return ordered
