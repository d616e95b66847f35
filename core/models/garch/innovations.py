"""The distributions that the innovations may have, as parts of a model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.distributions.base import Innovation
from core.distributions.ged import Ged
from core.distributions.normal import Normal
from core.distributions.skew_ged import SkewGed
from core.distributions.skew_student import SkewStudent
from core.distributions.student import Student
from core.models.garch.densities import GED, NORMAL, STUDENT
from core.models.garch.parts import Parameter, Values, on_bound
from core.models.garch.recursion import SHAPE, SKEW
from core.numerics.arrays import Floats

_THIN = on_bound(
    "nu",
    "ν is at its upper bound: these innovations have no heavy tails, so the figures do not "
    "understate risk on that account. Normal innovations will do.",
)
_HEAVY = on_bound(
    "nu",
    "ν is at its lower bound: the tails are heavier than this distribution allows, so ES and the "
    "VaR at high confidence may be too low. Look for bad prices or for long runs of unchanged "
    "ones, or choose a Pareto tail.",
)
_LOPSIDED = on_bound(
    "skew",
    "The skew is at its bound: the distribution has almost no tail on one side, and understates "
    "any move that way. Choose symmetric innovations, or a longer period.",
)

_STUDENT_SHAPE = Parameter("nu", 0, SHAPE, 1 / 500, 1 / 2.05, _THIN, _HEAVY)
_GED_SHAPE = Parameter("nu", 0, SHAPE, 1 / 50, 1 / 1.01, _THIN, _HEAVY)
_SKEW = Parameter("skew", 0, SKEW, -0.99, 0.99, _LOPSIDED, _LOPSIDED)

# A double-exponential rule for (0, ∞): it reaches Student's far tail even with ν near 2.
_STEPS, _STEP = np.linspace(-3.5, 6, 600, retstep=True)
_LOG_NODES = np.sinh(_STEPS)
_NODES, _LOG_WEIGHTS = np.exp(_LOG_NODES), _LOG_NODES + np.log(_STEP * np.cosh(_STEPS))


@dataclass(frozen=True)
class Innovations:
    """A family of distributions. Its shape is searched as 1/ν."""

    # As it stands within a sentence.
    name: str
    family: int
    build: Callable[..., Innovation]
    parameters: tuple[Parameter, ...] = ()

    @property
    def title(self) -> str:
        return self.name[0].upper() + self.name[1:]

    def start(self) -> Values:
        return {"nu": 1 / 7 if self.family == STUDENT else 1 / 1.4}

    def distribution(self, table: Floats) -> Innovation:
        if not self.parameters:
            return self.build()
        shape = (1 / table.item(0, SHAPE), table.item(0, SKEW))
        return self.build(*shape[: len(self.parameters)])


INNOVATIONS = {
    "normal": Innovations("normal", NORMAL, Normal),
    "student": Innovations("Student", STUDENT, Student, (_STUDENT_SHAPE,)),
    "skew-student": Innovations("skewed Student", STUDENT, SkewStudent, (_STUDENT_SHAPE, _SKEW)),
    "ged": Innovations("GED", GED, Ged, (_GED_SHAPE,)),
    "skew-ged": Innovations("skewed GED", GED, SkewGed, (_GED_SHAPE, _SKEW)),
}


@lru_cache(maxsize=16)
def half_moments(distribution: Innovation, power: float) -> tuple[float, float]:
    """E[|z|^power; z < 0] and E[|z|^power; z > 0]. Huge where they do not exist."""
    with np.errstate(divide="ignore", over="ignore"):
        log_densities = np.log([distribution.density(-_NODES), distribution.density(_NODES)])
        falls, rises = np.exp(log_densities + power * _LOG_NODES + _LOG_WEIGHTS).sum(axis=1)
    return float(falls), float(rises)
