"""A mean, a variance equation and a distribution, put together as one vector of parameters."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from core.models.garch.densities import GED
from core.models.garch.innovations import Innovations
from core.models.garch.means import Mean
from core.models.garch.parts import Limit, Values
from core.models.garch.recursion import COLUMNS, EXPONENTIAL, POWER
from core.models.garch.variances import Variance
from core.numerics.arrays import Floats
from core.numerics.optimiser import Region

Start: TypeAlias = Literal["backcast", "sample", "unconditional"]


class Specification:
    """A *point* holds the searched parameters; the recursion reads them as a *table*."""

    def __init__(self, mean: Mean, variance: Variance, innovations: Innovations, start: Start):
        self.mean, self.variance, self.innovations, self.start = mean, variance, innovations, start
        self.form, self.risk, self.family = variance.form, mean.risk, innovations.family
        self.lags = max(mean.ar, mean.ma, variance.p, variance.q)
        self.mean_size = len(mean.parameters())
        self._parameters = [*mean.parameters(), *variance.parameters(), *innovations.parameters]
        self.names = [each.name for each in self._parameters]
        # Absolute values put a kink in the likelihood wherever a residual changes sign.
        self.kinked = self.form in (EXPONENTIAL, POWER) or self.family == GED

        size = len(self.names)
        self.offset = self.table(np.zeros(size)).ravel()
        # The flattened table is `offset + point @ layout`.
        self.layout = np.array([self.table(unit).ravel() - self.offset for unit in np.eye(size)])

        self.limits = variance.limits()
        for each in self._parameters:
            bounds = ((1, each.low, each.at_low), (-1, -each.high, each.at_high))
            self.limits += [
                Limit({each.name: sign}, floor, warning)
                for sign, floor, warning in bounds
                if math.isfinite(floor)
            ]
        self.region = self._region()
        # The region's rows are the first of the guarded region's, and of `limits`.
        self.limits += variance.guards()
        self.guarded_region = self._region()

    def _region(self) -> Region:
        return Region(
            np.array([self.point(limit.weights) for limit in self.limits]),
            np.array([limit.floor for limit in self.limits], dtype=np.float64),
        )

    def __reduce__(self) -> tuple[object, ...]:
        return specify, (self.mean, self.variance, self.innovations, self.start)

    def point(self, values: Mapping[str, float]) -> Floats:
        return np.array([values.get(name, 0) for name in self.names], dtype=np.float64)

    def values(self, point: Floats) -> Values:
        return dict(zip(self.names, point.tolist(), strict=True))

    def table(self, point: Floats) -> Floats:
        table = np.zeros((1 + self.lags, COLUMNS))
        for each, value in zip(self._parameters, point.tolist(), strict=True):
            table[each.lag, each.column] = value
        self.variance.complete(table)
        return table

    def reported(self, point: Floats, scale: float) -> Values:
        """The parameters as the equations are written, for returns in their own units."""
        # An estimate on a bound of 0 misses it by a rounding error.
        values = {name: 0.0 if abs(x) < 1e-14 else x for name, x in self.values(point).items()}
        self.mean.rescale(values, scale)
        self.variance.rescale(values, scale)
        for each in self.innovations.parameters:  # after any that the variance has added
            value = values.pop(each.name)
            values[each.name] = 1 / value if each.name == "nu" else value
        return values


@lru_cache(maxsize=512)
def specify(
    mean: Mean, variance: Variance, innovations: Innovations, start: Start
) -> Specification:
    return Specification(mean, variance, innovations, start)
