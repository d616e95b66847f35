"""Monte Carlo of each asset's own distribution, tied to the others' by a Student copula."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.errors import FitError
from core.market.returns import Returns, holdings_of
from core.models.base import Fit, Model
from core.models.garch.fit import GarchFit
from core.models.garch.model import Garch
from core.models.historical.plain import Historical
from core.models.multivariate.copula import fit_copula
from core.models.multivariate.copula_fit import CopulaFit
from core.models.multivariate.elliptical import nu_option, nu_warnings
from core.models.multivariate.margins import (
    CopulaDistribution,
    empirical_table,
    lower_levels,
    student_table,
)
from core.models.multivariate.monte_carlo import MonteCarlo
from core.models.parametric.student import Student, StudentFit
from core.numerics.arrays import Floats, floats
from core.options import option
from core.statistics.covariance import STILL, listed, off_diagonal_mean

_MOST_DOUBTS = 3


@dataclass(frozen=True, kw_only=True)
class TCopula(MonteCarlo[CopulaFit]):
    name = "t-copula"
    title = "t-copula"

    nu: Literal["auto"] | float = nu_option(
        "Of the copula: the lower, the more often the assets crash together."
    )
    margins: Literal["student", "empirical"] = option(
        "student",
        "Margins",
        help="Each asset's own distribution. An empirical one never passes the worst return seen.",
        choices={"student": "Student", "empirical": "Empirical"},
    )
    filter: Literal["none", "garch"] = option(
        "none",
        "Volatility filter",
        help="With GARCH, each asset has its own GJR volatility, and the copula ties the shocks.",
        choices={"none": "None", "garch": "GARCH"},
    )

    @property
    def _margin(self) -> Model[Fit]:
        if self.filter == "none":
            return Student() if self.margins == "student" else Historical()
        if self.margins == "student":
            return Garch(mean="constant", variance="gjr", innovation="student", paths=20_000)
        return Garch(mean="constant", variance="gjr", tail="empirical", paths=20_000)

    def _fit_margins(self, returns: Returns, previous: Fit | None) -> Iterator[Fit | None]:
        assets, margin = holdings_of(returns), self._margin
        starts: dict[str, Fit | None] = {}
        if isinstance(previous, CopulaFit):
            starts = dict(zip(previous.assets.names, previous.margins, strict=True))
        for name, column in zip(assets.names, floats(assets.simple_returns.T), strict=True):
            own = Returns(column, returns.days, "simple", returns.frequency)
            try:
                yield margin.fit(own, previous=starts.get(name)) if column.std() > STILL else None
            except FitError as error:
                message = f"The margin of {name} cannot be fitted. {error}"
                raise FitError(message, too_short=error.too_short) from None

    def _table(self, levels: Floats, margin: Fit | None, sample: Floats) -> Floats:
        if isinstance(margin, StudentFit):
            found = margin.estimate
            return student_table(levels, found.location, found.scale, found.nu)
        if margin is not None and self.margins == "student":
            nu = margin.parameters["nu"]
            return student_table(levels, 0.0, math.sqrt((nu - 2) / nu), nu)
        return empirical_table(levels, sample)

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> CopulaFit:
        assets, margins = holdings_of(returns), tuple(self._fit_margins(returns, previous))
        simple = observations = assets.simple_returns
        filters = {at: each for at, each in enumerate(margins) if isinstance(each, GarchFit)}
        dynamics = None
        if filters:
            observations, variances = np.zeros(simple.shape), np.zeros(len(margins))
            rows = np.column_stack([simple[0], np.zeros((len(margins), 4))])
            for at, each in filters.items():
                observations[:, at] = each.filtered.residuals
                rows[at] = [each.parameters[k] for k in ("mu", "omega", "alpha", "gamma", "beta")]
                variances[at] = each.process.next_day()[1] ** 2
            dynamics = rows, variances
        copula = fit_copula(observations, None if self.nu == "auto" else self.nu)
        levels = lower_levels(copula.nu)
        tables = [self._table(levels, *pair) for pair in zip(margins, observations.T, strict=True)]
        # Returns below -1 are not fractions of a price, and so have no floor.
        floor = -1.0 if simple.min() >= -1 else -np.inf
        warnings = tuple(_margin_doubts(assets.names, margins))
        if copula.shrinkage:
            warnings += (
                f"With {len(margins)} assets and only {returns.frequency.periods(len(returns))}, "
                f"the correlations were shrunk {copula.shrinkage:.0%} of the way to their average.",
            )
        return CopulaFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters={
                "nu": copula.nu,
                "average_correlation": off_diagonal_mean(copula.correlation),
            },
            warnings=warnings + (nu_warnings(copula.nu) if self.nu == "auto" else ()),
            joint=CopulaDistribution(copula, floats(tables), floor, dynamics),
            stand_in=self._margin,
            margins=margins,
            observations=observations,
            processes={at: each.process for at, each in filters.items()},
        )


def _margin_doubts(names: Sequence[str], margins: Sequence[Fit | None]) -> Iterator[str]:
    doubted: dict[str, list[str]] = {}
    for name, margin in zip(names, margins, strict=True):
        for doubt in margin.warnings if margin else ("No movement: counted as riskless.",):
            doubted.setdefault(doubt, []).append(name)
    doubts = list(doubted.items())
    yield from (f"{listed(assets)}: {doubt}" for doubt, assets in doubts[:_MOST_DOUBTS])
    if others := [name for _, assets in doubts[_MOST_DOUBTS:] for name in assets]:
        yield f"There are more such doubts about {listed(list(dict.fromkeys(others)))}."
