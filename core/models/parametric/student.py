"""Student's t and its skewed form, fitted by maximum likelihood to returns taken as independent."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from core.distributions.base import LossDistribution
from core.market.returns import Returns
from core.models.base import Fit, Model, StaticFit
from core.statistics.student_fit import StudentEstimate, fit_student


@dataclass(frozen=True, eq=False, kw_only=True)
class StudentFit(StaticFit):
    estimate: StudentEstimate

    _interval_method = "drawing the parameters from their normal sampling distribution"

    @property
    def standard_errors(self) -> Mapping[str, float]:
        return self.estimate.standard_errors

    def replicates(
        self, horizon: int, count: int, generator: np.random.Generator
    ) -> Iterator[LossDistribution]:
        for estimate in self.estimate.plausible(count, generator):
            yield estimate.loss_distribution.square_root_rule(horizon)


@dataclass(frozen=True, kw_only=True)
class IidStudent(Model[StudentFit]):
    """Independent returns m + s T, where T is Student's t with ν degrees of freedom.

    All three are fitted by maximum likelihood. VaR = −m + s t⁻¹(α). Longer horizons follow the
    square-root rule.

    References
    ----------
    McNeil, Frey and Embrechts (2015), "Quantitative Risk Management".
    """

    name = "student"
    title = "Student"
    _skewed: ClassVar[bool] = False

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> StudentFit:
        start = previous.estimate if isinstance(previous, StudentFit) else None
        estimate = fit_student(returns.values, skewed=self._skewed, start=start)
        return StudentFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters=estimate.parameters,
            log_likelihood=estimate.log_likelihood,
            warnings=estimate.warnings,
            law=estimate.loss_distribution,
            estimate=estimate,
        )


@dataclass(frozen=True, kw_only=True)
class IidSkewStudent(IidStudent):
    """As `IidStudent`, with the scale s (1 − λ) below the mode m and s (1 + λ) above it.

    References
    ----------
    Hansen (1994), "Autoregressive conditional density estimation".
    """

    name = "skew-student"
    title = "Skewed Student"
    _skewed = True
