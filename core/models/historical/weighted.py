"""Age-weighted historical simulation (Boudoukh, Richardson and Whitelaw)."""

from dataclasses import dataclass

from core.distributions.sliding import Window
from core.market.returns import Returns
from core.models.base import Fit, Model
from core.models.historical.plain import SlidingFit
from core.options import option
from core.statistics.ageing import memory

# The oldest losses are dropped once they hold this little of the weight between them.
_NEGLIGIBLE_WEIGHT = 1e-12


@dataclass(frozen=True, kw_only=True)
class WeightedHistorical(Model[SlidingFit]):
    """Historical simulation in which a loss that is k periods old has a weight ∝ λ^k.

    Parameters
    ----------
    decay
        λ, written `lambda`.

    References
    ----------
    Boudoukh, Richardson and Whitelaw (1998), "The best of both worlds".
    """

    name = "weighted-historical"
    title = "Age-weighted historical"
    _accepts_constant = True

    decay: float = option(
        0.98,
        "Decay λ",
        key="lambda",
        help="Each loss counts λ times as much as the one after it. At 1, all count the same.",
        low=0.5,
        high=1,
        step=0.001,
    )

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> SlidingFit:
        capacity = memory(self.decay, _NEGLIGIBLE_WEIGHT)
        return SlidingFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters={"lambda": self.decay},
            window=Window(returns.losses[-capacity:], capacity, self.decay),
        )
