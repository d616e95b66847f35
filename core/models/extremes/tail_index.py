"""VaR and ES extrapolated from an estimate of the tail index."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from core.distributions.base import LossDistribution
from core.distributions.empirical import Empirical
from core.market.returns import Returns
from core.models.base import Fit, Model
from core.models.extremes.estimators import (
    ESTIMATORS,
    SMALLEST_K,
    Estimator,
    IndexedTail,
    indexed_tail,
    usual_k,
)
from core.models.extremes.fit import TailFit
from core.options import option


@dataclass(frozen=True, eq=False, kw_only=True)
class TailIndexFit(TailFit):
    tail: IndexedTail = field(repr=False)

    _interval_method = Fit._interval_method

    @property
    def standard_errors(self) -> Mapping[str, float]:
        return {"xi": self.tail.standard_error}

    def _plausible(self, count: int, generator: np.random.Generator) -> Iterator[LossDistribution]:
        return self.tail.replicates(count, generator)


@dataclass(frozen=True, kw_only=True)
class TailIndex(Model[TailIndexFit]):
    name = "tail-index"
    title = "Tail index"

    estimator: Estimator = option(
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
