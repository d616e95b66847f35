"""Monte Carlo of multivariate Student asset returns."""

from dataclasses import dataclass
from typing import Literal

from core.market.returns import Returns, holdings_of
from core.models.base import Fit
from core.models.multivariate.elliptical import Elliptical, fit_nu, nu_option, nu_warnings
from core.models.multivariate.monte_carlo import MonteCarlo, MonteCarloFit
from core.models.parametric.student import Student
from core.statistics.covariance import estimate_covariance


@dataclass(frozen=True, kw_only=True)
class McStudent(MonteCarlo[MonteCarloFit]):
    name = "mc-student"
    title = "Multivariate Student"

    nu: Literal["auto"] | float = nu_option(
        "The lower, the heavier the tails. The assets keep their sample covariance whatever ν is."
    )

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> MonteCarloFit:
        assets = holdings_of(returns)
        covariance = estimate_covariance(assets, frequency=returns.frequency)
        nu = fit_nu(assets.simple_returns, covariance) if self.nu == "auto" else self.nu
        joint = Elliptical(covariance, nu)
        return MonteCarloFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters=joint.parameters(assets.weights),
            warnings=covariance.notices + (nu_warnings(nu) if self.nu == "auto" else ()),
            joint=joint,
            stand_in=Student() if self.nu == "auto" else None,
        )
