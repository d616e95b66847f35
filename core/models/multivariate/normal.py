"""Monte Carlo of multivariate normal asset returns."""

from dataclasses import dataclass

from core.market.returns import Returns, assets_of
from core.models.base import Fit
from core.models.multivariate.elliptical import Elliptical
from core.models.multivariate.monte_carlo import MonteCarlo, MonteCarloFit
from core.statistics.covariance import estimate_covariance


@dataclass(frozen=True, kw_only=True)
class McNormal(MonteCarlo[MonteCarloFit]):
    """The assets' simple returns are μ + F Z, for normal Z and F F' the sample covariance.

    Parameters
    ----------
    paths
        How many are simulated.

    References
    ----------
    McNeil, Frey and Embrechts (2015), "Quantitative Risk Management".
    """

    name = "mc-normal"
    title = "Multivariate normal"

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> MonteCarloFit:
        assets = assets_of(returns)
        joint = Elliptical(estimate_covariance(assets, frequency=returns.frequency))
        return MonteCarloFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters=joint.parameters(assets.weights),
            warnings=joint.covariance.warnings,
            joint=joint,
        )
