"""Each asset's own distribution, as a table that turns a copula's variates into returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from propcache import cached_property
from scipy import special

from core.models.multivariate.copula import Copula
from core.models.multivariate.draws import (
    BEND,
    correlated_normals,
    look_up_margins,
    step_variances,
    student_divisors,
    weighted_rows,
)
from core.models.multivariate.simulation import JointDistribution
from core.numerics.arrays import Floats, floats
from core.statistics.covariance import principal_root

# Cells on each side of the median. Interpolation then errs by about 0.01% at the usual α.
_HALF_CELLS = 256
_RAREST = 1e-9


def lower_probabilities(nu: float) -> Floats:
    """The probability below each node of a table's lower half, the median included."""
    places = np.linspace(-1, 0, _HALF_CELLS + 1)
    with np.errstate(divide="ignore"):
        return floats(np.maximum(special.stdtr(nu, BEND * places / (1 + places)), _RAREST))


def student_table(probabilities: Floats, location: float, scale: float, nu: float) -> Floats:
    lower = special.stdtrit(nu, probabilities[:-1])
    return location + scale * floats(np.concatenate([lower, [0.0], -lower[::-1]]))


def empirical_table(probabilities: Floats, sample: Floats) -> Floats:
    """Linear between the observations, and never beyond them."""
    places = np.concatenate([probabilities, 1 - probabilities[-2::-1]]) * len(sample) - 0.5
    return floats(np.interp(places, np.arange(len(sample)), np.sort(sample)))


@dataclass(frozen=True, eq=False)
class CopulaDistribution(JointDistribution):
    """Margins tied by a Student copula. With `dynamics`, they are those of GARCH shocks."""

    copula: Copula
    tables: Floats
    # The lowest return that an asset can have.
    floor: float = -np.inf
    # As `step_variances` reads them, and each asset's variance on the first day.
    dynamics: tuple[Floats, Floats] | None = None

    @cached_property
    def _loadings(self) -> Floats:
        return floats(principal_root(self.copula.correlation).T)

    @cached_property
    def _floored_tables(self) -> Floats:
        return self.tables if self.dynamics else np.maximum(self.tables, self.floor)

    def unfiltered(self) -> CopulaDistribution:
        """The distribution of the standardised shocks, where there are dynamics."""
        return replace(self, floor=-np.inf, dynamics=None) if self.dynamics else self

    def dependence(self) -> tuple[Floats, float | None]:
        return self.copula.correlation, self.copula.nu

    def _days(self, count: int, generator: np.random.Generator) -> Iterator[Floats]:
        loadings, nu = self._loadings, self.copula.nu
        variances = np.tile(self.dynamics[1], (count, 1)) if self.dynamics else self.tables
        while True:
            draws = correlated_normals(generator, count, loadings)
            look_up_margins(draws, student_divisors(generator, count, nu), self._floored_tables)
            if self.dynamics:
                step_variances(draws, variances, self.dynamics[0], self.floor)
            yield draws

    def scenarios(self, count: int, generator: np.random.Generator) -> Floats:
        return next(self._days(count, generator))

    def portfolio_days(
        self, weights: Floats, count: int, horizon: int, generator: np.random.Generator
    ) -> Iterator[Floats]:
        days = self._days(count, generator)
        return (weighted_rows(next(days), weights) for _ in range(horizon))
