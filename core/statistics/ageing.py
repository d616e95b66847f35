"""Weights that fade with age, and the moving mean and variance that they give."""

import math
import sys
from typing import NamedTuple

import numpy as np

from core.market.returns import Day, Returns
from core.numerics.arrays import Floats, floats
from core.numerics.kernel import kernel


def half_life(decay: float) -> float:
    """The age at which a weight has halved."""
    return math.log(0.5) / math.log(decay) if decay < 1 else math.inf


def memory(decay: float, left_out: float) -> int:
    """How many of the latest returns hold all but the share `left_out` of the weight."""
    return math.ceil(math.log(left_out) / math.log(decay)) if decay < 1 else sys.maxsize


def age_weights(decay: float, count: int) -> Floats:
    """The weights of `count` returns, latest first. They add up to 1."""
    weights = decay ** np.arange(float(count))
    return floats(weights / weights.sum())


def worst_losses(returns: Returns, decay: float, count: int) -> list[tuple[Day, float, float]]:
    """The day, size and age weight of each of the `count` largest losses, the largest first."""
    losses, weights = returns.losses, age_weights(decay, len(returns))[::-1]
    worst = np.argsort(-losses)[:count].tolist()
    return [(returns.day(at), float(losses[at]), float(weights[at])) for at in worst]


def effective_count(decay: float, weight: float) -> float:
    """The size of an equally weighted sample as precise as one whose powers of `decay` sum so."""
    return weight * (1 + decay) / (2 - weight * (1 - decay))


class Moving(NamedTuple):
    """Age-weighted moments of the returns so far. `weight` is the sum of the powers of λ."""

    weight: float = 0.0
    mean: float = 0.0
    variance: float = 0.0

    def through(self, values: Floats, decay: float, centred: bool) -> tuple[Floats, "Moving"]:
        """Rows of the mean and of the variance before each value, and the state after the last."""
        path = np.empty((2, len(values)))
        return path, Moving(*_follow(floats(values), decay, centred, *self, path))


@kernel
def _follow(
    values: Floats,
    decay: float,
    centred: bool,
    weight: float,
    mean: float,
    variance: float,
    path: Floats,
) -> tuple[float, float, float]:
    for day in range(len(values)):
        path[0, day], path[1, day] = mean, variance
        weight = decay * weight + 1
        share, surprise = 1 / weight, values[day] - mean
        if centred:
            mean += share * surprise
            variance = (1 - share) * (variance + share * surprise * surprise)
        else:
            variance = (1 - share) * variance + share * surprise * surprise
    return weight, mean, variance
