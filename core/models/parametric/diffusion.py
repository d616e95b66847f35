"""Paths of the Black-Scholes diffusion, whose log price is a Brownian motion with drift.

Its steps are exactly normal, so a path's end is drawn in one step of any length. The days between
are filled in, by a Brownian bridge, only for the paths that are looked at.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from weakref import WeakValueDictionary

import numpy as np

from core.distributions.empirical import Simulated
from core.numerics.arrays import Floats
from core.numerics.kernel import kernel
from core.numerics.streams import generator, run_chunks

_END_STREAM, _BRIDGE_STREAM = 1_101, 1_102
# A chunk takes well under a millisecond; threads would gain nothing on smaller ones.
_CHUNK = 131_072


@kernel
def _draw_ends(generator: np.random.Generator, ends: Floats) -> None:
    for path in range(len(ends)):
        ends[path] = generator.standard_normal()


@kernel
def _bridge(generator: np.random.Generator, ends: Floats, paths_so_far: Floats) -> None:
    """Fill in each column of `paths_so_far` from 0 to its end, with steps of variance 1."""
    steps = len(paths_so_far) - 1
    for path in range(len(ends)):
        here, end = 0.0, ends[path] * math.sqrt(steps)
        for step in range(steps):
            share = 1 / (steps - step)
            here += share * (end - here) + math.sqrt(1 - share) * generator.standard_normal()
            paths_so_far[step + 1, path] = here


def path_ends(paths: int, seed: int) -> Floats:
    """Each path's fall from its expected end, in standard deviations. More paths extend fewer."""
    ends = np.empty(paths)

    def work(rows: slice, generator: np.random.Generator) -> None:
        _draw_ends(generator, ends[rows])

    run_chunks(work, paths, seed, stream=(_END_STREAM,), size=_CHUNK)
    return ends


@dataclass(frozen=True, eq=False)
class _PathEnds(Simulated):
    seed: int

    def __reduce__(self) -> tuple[Callable[[int, int], Simulated], tuple[int, int]]:
        """Drawing them again costs less than storing them with every forecast."""
        return standard_losses, (len(self.ordered), self.seed)


# However many refits a backtest keeps, and whatever else runs meanwhile, they share one array.
_IN_USE: WeakValueDictionary[tuple[int, int], Simulated] = WeakValueDictionary()


@lru_cache(maxsize=2)
def standard_losses(paths: int, seed: int) -> Simulated:
    """The distribution of `path_ends`. Every refit and horizon only moves and stretches it."""
    if (distribution := _IN_USE.get((paths, seed))) is None:
        ends = path_ends(paths, seed)
        ends.sort()
        distribution = _IN_USE[paths, seed] = _PathEnds(ends, seed)
    return distribution


def log_paths(drift: float, volatility: float, steps: int, paths: int, seed: int) -> Floats:
    """The log return so far along the first `paths` paths: a row for each step, from 0."""
    paths_so_far = np.zeros((steps + 1, paths))
    _bridge(generator(seed, _BRIDGE_STREAM), path_ends(paths, seed), paths_so_far)
    paths_so_far *= -volatility
    paths_so_far += drift * np.arange(steps + 1)[:, None]
    return paths_so_far
