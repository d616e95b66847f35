"""Monte Carlo of multivariate Student asset returns."""

from dataclasses import dataclass
from typing import Literal

from core.market.returns import Returns, assets_of
from core.models.base import Fit
from core.models.multivariate.elliptical import Elliptical, fit_nu, nu_option, nu_warnings
from core.models.multivariate.monte_carlo import MonteCarlo, MonteCarloFit
from core.models.parametric.student import IidStudent
from core.statistics.covariance import estimate_covariance


@dataclass(frozen=True, kw_only=True)
class McStudent(MonteCarlo[MonteCarloFit]):
    """The assets' simple returns are μ + F Z √((ν − 2) / W), for normal Z and W ~ χ²(ν).

    F F' is the sample covariance, which the returns keep whatever ν is.

    Parameters
    ----------
    nu
        ν, or "auto" for the likeliest.
    paths
        How many are simulated.

    References
    ----------
    McNeil, Frey and Embrechts (2015), "Quantitative Risk Management".
    """

    name = "mc-student"
    title = "Multivariate Student"

    nu: Literal["auto"] | float = nu_option(
        "The lower, the heavier the tails. The assets keep their sample covariance whatever ν is."
    )

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> MonteCarloFit:
        assets = assets_of(returns)
        covariance = estimate_covariance(assets, frequency=returns.frequency)
        nu = fit_nu(assets.simple_returns, covariance) if self.nu == "auto" else self.nu
        joint = Elliptical(covariance, nu)
        return MonteCarloFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters=joint.parameters(assets.weights),
            warnings=covariance.warnings + (nu_warnings(nu) if self.nu == "auto" else ()),
            joint=joint,
            stand_in=IidStudent() if self.nu == "auto" else None,
        )
