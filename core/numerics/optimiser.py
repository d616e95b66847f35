"""A quasi-Newton search for a maximum under linear constraints, which may end on any of them.

Each step solves the quadratic model exactly within the constraints. A search can start from the
curvature that an earlier one ended with, and then takes two or three steps.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from core.numerics.arrays import Floats
from core.numerics.kernel import kernel

_MOST_STEPS = 250
_MOST_TRIALS = 12
_MOST_RESTARTS = 6
# A search that has taken this many steps checks its curvature against the data before it ends.
_TRUSTED_STEPS = 25
# At a kink the gradient never vanishes. A promise of less than this is then as good as none.
NEGLIGIBLE_GAIN = 2e-3
_ON_BOUND = 1e-10
# Within this squared distance of a known optimum, in standard errors, a search would end there.
_SAME_OPTIMUM = 0.25


class Objective(Protocol):
    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        """The value, or minus infinity, and the gradient."""

    def information(self, point: Floats) -> Floats:
        """A positive definite stand-in for minus the Hessian."""


@dataclass(frozen=True, eq=False)
class Region:
    """The points with `rows @ point >= floors`."""

    rows: Floats
    floors: Floats

    def holds(self, point: Floats) -> bool:
        return bool((self.rows.dot(point) > self.floors - _ON_BOUND).all())

    def binding(self, point: Floats) -> list[int]:
        slack = (self.rows.dot(point) - self.floors).tolist()
        return [row for row, room in enumerate(slack) if room < _ON_BOUND]

    def towards(self, inside: Floats, target: Floats, curvature: Floats) -> Floats:
        """The point of the region that is nearest to `target`, as `curvature` measures distance."""
        nearest = np.empty(len(inside))
        _propose(curvature, curvature @ (target - inside), inside, self.rows, self.floors, nearest)
        return nearest


class Optimum(NamedTuple):
    """Where a search ended. `curvature` is its last estimate of minus the Hessian."""

    point: Floats
    value: float
    curvature: Floats
    converged: bool


@kernel
def _solve(system: Floats, size: int) -> None:
    """Gauss-Jordan elimination of the first `size` rows. Column `size` becomes the solution."""
    for column in range(size):
        pivot = column
        for row in range(column + 1, size):
            if abs(system[row, column]) > abs(system[pivot, column]):
                pivot = row
        inverse = 1 / system[pivot, column]
        for k in range(column, size + 1):
            swapped = system[pivot, k] * inverse
            system[pivot, k] = system[column, k]
            system[column, k] = swapped
        for row in range(size):
            factor = system[row, column]
            if row != column:
                for k in range(column, size + 1):
                    system[row, k] -= factor * system[column, k]


@kernel
def _propose(
    curvature: Floats, gradient: Floats, point: Floats, rows: Floats, floors: Floats, best: Floats
) -> float:
    """Put the quadratic model's maximum in `best`, by the active-set method; return the slope."""
    size, count = len(point), 0
    held = np.empty(size, np.int64)
    system = np.empty((2 * size, 2 * size + 1))
    for i in range(size):
        best[i] = point[i]
    for _ in range(4 * len(floors) + 1):
        last = size + count
        for i in range(size):
            system[i, last] = gradient[i]
            for j in range(size):
                system[i, j] = curvature[i, j]
                system[i, last] -= curvature[i, j] * (best[j] - point[j])
        for k in range(count):
            for j in range(size):
                system[size + k, j] = system[j, size + k] = -rows[held[k], j]
            for j in range(size, last + 1):
                system[size + k, j] = 0.0
        _solve(system, last)

        share, blocking = 1.0, -1
        for row in range(len(floors)):
            room, approach = -floors[row], 0.0
            for j in range(size):
                room += rows[row, j] * best[j]
                approach -= rows[row, j] * system[j, last]
            if approach > 1e-13 and room < share * approach and count < size:
                share, blocking = max(room, 0.0) / approach, row
        for i in range(size):
            best[i] += share * system[i, last]
        if blocking >= 0:
            held[count] = blocking
            count += 1
            continue
        released, lowest = -1, -1e-9
        for k in range(count):
            if system[size + k, last] < lowest:
                released, lowest = k, system[size + k, last]
        if released < 0:
            break
        count -= 1
        held[released] = held[count]
    slope = 0.0
    for i in range(size):
        slope += gradient[i] * (best[i] - point[i])
    return slope


@kernel
def _learn(curvature: Floats, start: Floats, end: Floats, before: Floats, after: Floats) -> None:
    """The BFGS update, with Powell's damping to keep the curvature positive definite."""
    size = len(start)
    expected, seen = np.zeros(size), np.empty(size)
    expected_bend = seen_bend = 0.0
    for i in range(size):
        for j in range(size):
            expected[i] += curvature[i, j] * (end[j] - start[j])
        seen[i] = before[i] - after[i]
        expected_bend += expected[i] * (end[i] - start[i])
        seen_bend += seen[i] * (end[i] - start[i])
    if not expected_bend > 0:
        return
    if seen_bend < 0.2 * expected_bend:
        trust = 0.8 * expected_bend / (expected_bend - seen_bend)
        for i in range(size):
            seen[i] = trust * seen[i] + (1 - trust) * expected[i]
        seen_bend = 0.2 * expected_bend
    for i in range(size):
        for j in range(size):
            gained = seen[i] * seen[j] / seen_bend
            curvature[i, j] += gained - expected[i] * expected[j] / expected_bend


def maximise(
    objective: Objective,
    region: Region,
    point: Floats,
    tolerance: float,
    curvature: Floats | None = None,
    known: Optimum | None = None,
) -> Optimum:
    """A local maximum, by sequential quadratic programming with damped BFGS updates.

    Parameters
    ----------
    objective, region
        What to maximise, and where.
    point
        The start, within `region`.
    tolerance
        The search ends when a further step promises less than this.
    curvature
        An earlier optimum's, for a warm start. By default, `objective.information`.
    known
        An optimum found already. A search that comes upon it returns it at once.
    """
    value, gradient = objective.evaluate(point)
    if value == -math.inf:
        return Optimum(point, value, np.eye(len(point)), False)
    curvature = objective.information(point) if curvature is None else curvature.copy()
    steps = restarts = 0
    restarted_at = -math.inf
    for _ in range(_MOST_STEPS):
        trial = np.empty(len(point))
        slope = _propose(curvature, gradient, point, region.rows, region.floors, trial)
        flat = abs(slope) < 2 * tolerance
        if flat and steps < _TRUSTED_STEPS:
            return Optimum(point, value, curvature, True)
        step = None if flat else _line_search(objective, point, value, trial, slope, tolerance)
        if step is not None:
            _learn(curvature, point, step[0], gradient, step[2])
            point, value, gradient = step
            steps += 1
            if known is not None and value < known.value:
                gap = point - known.point
                if gap.dot(known.curvature).dot(gap) < _SAME_OPTIMUM:
                    return known
            continue
        curvature = objective.information(point)
        promise = _propose(curvature, gradient, point, region.rows, region.floors, trial) / 2
        if abs(promise) < NEGLIGIBLE_GAIN:
            return Optimum(point, value, curvature, True)
        if restarts == _MOST_RESTARTS or value - restarted_at < NEGLIGIBLE_GAIN:
            break
        steps, restarts, restarted_at = 0, restarts + 1, value
    return Optimum(point, value, curvature, False)


def _line_search(
    objective: Objective, point: Floats, value: float, trial: Floats, slope: float, tolerance: float
) -> tuple[Floats, float, Floats] | None:
    """The first point, going back from `trial`, that gains a fair share of what was promised."""
    for _ in range(_MOST_TRIALS):
        if not slope > max(tolerance / 10, 1e-11):  # not worth having, or lost in rounding
            break
        reached, gradient = objective.evaluate(trial)
        if reached - value >= 1e-4 * slope:
            return trial, reached, gradient
        # The top of the parabola through what is known.
        share = max(0.1, slope / (2 * (slope - (reached - value))))
        trial, slope = point + share * (trial - point), share * slope
    return None
