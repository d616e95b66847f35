"""VaR and ES extrapolated from an estimate of the tail index."""

from dataclasses import dataclass
from typing import Literal

from core.distributions.empirical import Empirical
from core.market.returns import Returns
from core.models.base import Fit, Model
from core.models.extremes.estimators import (
    ESTIMATORS,
    SMALLEST_K,
    IndexedTail,
    XiEstimator,
    indexed_tail,
    usual_k,
)
from core.models.extremes.fit import TailFit
from core.options import option


class TailIndexFit(TailFit[IndexedTail]):
    """`tail` has the estimate of ξ, and the Pareto tail that it implies."""

    _interval_method = "refitting to resampled returns"


@dataclass(frozen=True, kw_only=True)
class TailIndex(Model[TailIndexFit]):
    """A Pareto tail whose index ξ comes from the k worst of the n losses, with no search.

    With L[i] the i-th worst loss, and M[j] the mean of ln(L[i] / L[k+1])^j over the worst k:

        Hill       ξ = M[1]
        Pickands   ξ = log₂((L[k] - L[2k]) / (L[2k] - L[4k]))
        Moments    ξ = M[1] + 1 - 1 / (2 (1 - M[1]² / M[2]))

    VaR and ES follow as for `Pot`. By Hill's estimator, VaR = L[k+1] (k / (n (1 - α)))^ξ.

    Parameters
    ----------
    estimator
        "hill", "pickands" or "moments".
    k
        The number of losses, or "auto" for n^(2/3) / 2.

    References
    ----------
    Hill (1975), "A simple general approach to inference about the tail of a distribution".
    Pickands (1975), "Statistical inference using extreme order statistics".
    Dekkers, Einmahl and de Haan (1989), "A moment estimator for the index of an extreme-value
    distribution".
    """

    name = "tail-index"
    title = "Tail index"

    estimator: XiEstimator = option(
        "hill",
        "Estimator",
        help="Hill's is the steadiest, but takes a heavy tail for granted. The other two allow "
        "any tail.",
        choices=ESTIMATORS,
    )
    k: int | Literal["auto"] = option(
        "auto",
        "Losses used, k",
        help="Few give a noisy estimate, many a biased one. Automatic is half the sample size to "
        "the power 2/3.",
        choices={"auto": "Automatic"},
        low=SMALLEST_K,
        high=200_000,
        integer=True,
    )

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> TailIndexFit:
        sample = Empirical.of(returns.losses)
        k = usual_k(sample, self.estimator) if self.k == "auto" else self.k
        tail = indexed_tail(sample, self.estimator, k)
        return TailIndexFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters=tail.parameters,
            warnings=tail.warnings,
            law=tail.distribution,
            tail=tail,
        )
