"""The best long-only mix under a score that may be jagged and have many local optima."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.numerics.arrays import Floats, floats
from core.numerics.streams import generator

_FINEST_LATTICE = 100
_MOST_MOVES = 60


@dataclass(frozen=True)
class Effort:
    """How hard to look: a cheap, jagged score can afford, and needs, more than a smooth one."""

    lattice_points: int
    starts: int
    random_directions: int
    smallest_step: float
    # The most assets, or blocks of assets, that can be mixed at this effort.
    corners: int


@lru_cache(maxsize=32)
def _lattice(size: int, most: int) -> Floats:
    """The finest regular grid of mixes with at most `most` points, or else the corners."""
    parts = max(
        (n for n in range(1, _FINEST_LATTICE + 1) if math.comb(n + size - 1, n) <= most), default=1
    )
    cuts = np.array(list(itertools.combinations(range(parts + size - 1), size - 1)))
    return floats(np.diff(cuts, axis=1, prepend=-1, append=parts + size - 1) - 1) / parts


def _pattern_search(
    score: Callable[[Floats], Floats], mix: Floats, value: float, effort: Effort, stream: int
) -> tuple[float, Floats]:
    """Pattern search: step towards and away from each corner, and halve the step when stuck."""
    random, step, size = generator(0, stream), 0.08, len(mix)
    for _ in range(_MOST_MOVES):
        # Random directions follow the ridges on which a quantile's optima lie.
        scattered = random.standard_normal((effort.random_directions, size)) * np.sqrt(mix + step)
        towards = np.eye(size) - mix
        directions = np.vstack([towards[mix < 1], -towards[(mix > 0) & (mix < 1)], scattered])
        trials = np.maximum(mix + step * directions, 0)
        trials /= trials.sum(axis=1, keepdims=True)
        values = score(trials)
        best = int(np.argmax(values))
        if values[best] > value:
            mix, value = trials[best], float(values[best])
        elif (step := step / 2) < effort.smallest_step:
            break
    return value, mix


def best_mix(score: Callable[[Floats], Floats], guess: Floats, effort: Effort) -> Floats:
    """`score` takes mixes as rows. The search is seeded: the same score gives the same mix."""
    if len(guess) == 1:
        return guess
    candidates = np.vstack([guess, _lattice(len(guess), effort.lattice_points)])
    values = score(candidates)
    starts = np.argsort(-values, kind="stable")[: effort.starts]
    optima = [
        _pattern_search(score, candidates[start], float(values[start]), effort, stream)
        for stream, start in enumerate(starts)
    ]
    return max(optima, key=lambda optimum: optimum[0])[1]
