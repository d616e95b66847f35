"""The GARCH family: any mean, variance equation, distribution of the innovations and tail."""

from dataclasses import dataclass
from typing import Literal

from propcache import cached_property

from core.errors import SettingError
from core.market.returns import Returns
from core.models.base import Fit, Model
from core.models.garch.estimation import estimate_garch
from core.models.garch.fit import GarchFit
from core.models.garch.innovations import INNOVATIONS
from core.models.garch.likelihood import filter_sample
from core.models.garch.means import RISKS, Mean
from core.models.garch.simulation import paths_option
from core.models.garch.specification import Specification, Start, specify
from core.models.garch.tails import TailKind, fit_tail
from core.models.garch.variances import VARIANCES
from core.models.garch.warnings import estimate_warnings
from core.options import option

_MOST_LAGS = 10
_ARMA_ORDER = {"low": 0, "high": 5, "integer": True, "only_if": ("mean", ("arma",))}


@dataclass(frozen=True, kw_only=True)
class Garch(Model[GarchFit]):
    """A conditional mean and volatility, fitted together by maximum likelihood.

        r[t] = m[t] + σ[t] z[t],   VaR = -m + σ q,   ES = -m + σ s

    The innovations z are independent, of mean 0 and variance 1. q and s are the quantile and the
    expected shortfall of -z. Longer horizons are simulated.

    Parameters
    ----------
    mean, ar, ma, in_mean
        The equation of m, with its ARMA orders or its measure of risk: see `means.Mean`.
    variance, p, q
        The equation of σ, with its numbers of lagged shocks and variances: see `variances`.
    innovation
        The distribution of z in the likelihood: normal, Student or GED, symmetric or skewed.
    tail
        Where q and s come from: that distribution, or the standardised residuals.
    start
        The variance before the first return: see `starts`.
    paths
        The number of simulated paths, beyond one period.

    References
    ----------
    Bollerslev (1986), "Generalized autoregressive conditional heteroskedasticity".
    """

    name = "garch"
    title = "GARCH"
    minimum_returns = 100

    mean: Literal["ar1", "constant", "zero", "arma", "in-mean"] = option(
        "ar1",
        "Mean",
        help="What the next return is expected to be.",
        choices={
            "ar1": "AR(1)",
            "constant": "Constant",
            "zero": "Zero",
            "arma": "ARMA",
            "in-mean": "GARCH-in-mean",
        },
    )
    ar: int = option(1, "Lagged returns (AR)", **_ARMA_ORDER)
    ma: int = option(1, "Lagged errors (MA)", **_ARMA_ORDER)
    in_mean: Literal["volatility", "variance", "log"] = option(
        "volatility",
        "Premium for",
        help="The measure of risk that the expected return rises with.",
        choices={"volatility": "Volatility", "variance": "Variance", "log": "Log variance"},
        only_if=("mean", ("in-mean",)),
    )
    variance: str = option(
        "garch",
        "Variance equation",
        help="GJR, EGARCH, QGARCH and APARCH let a fall raise volatility more than a rise does.",
        choices={key: each.title for key, each in VARIANCES.items()},
    )
    p: int = option(1, "Lagged shocks (p)", low=1, high=_MOST_LAGS, integer=True)
    q: int = option(
        1,
        "Lagged variances (q)",
        help="With none, the model is ARCH(p).",
        low=0,
        high=_MOST_LAGS,
        integer=True,
    )
    innovation: str = option(
        "normal",
        "Innovations",
        help="The distribution of a shock divided by its volatility, as the likelihood takes it.",
        choices={key: each.title for key, each in INNOVATIONS.items()},
    )
    tail: TailKind = option(
        "model",
        "Tail",
        help="Where the quantile of the standardised residuals comes from.",
        choices={
            "model": "Fitted distribution",
            "empirical": "Empirical",
            "gev": "GEV of monthly maxima",
            "pot": "Pareto on the worst 10%",
        },
    )
    start: Start = option(
        "backcast",
        "Start of the recursion",
        help="The variance before the first return. A backcast weighs the first 75 returns.",
        choices={
            "backcast": "Backcast",
            "sample": "Sample variance",
            "unconditional": "Long-run variance",
        },
    )
    paths: int = paths_option()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.variance == "igarch" and self.q == 0:
            text = f"{self.name}: IGARCH needs a lagged variance. Set q to 1 or more."
            raise SettingError(text, code="conflicting_options", name="q")
        if self.variance == "igarch" and self.start == "unconditional":
            raise SettingError(
                f"{self.name}: IGARCH has no long-run variance to start from. Set start to "
                "backcast or sample.",
                code="conflicting_options",
                name="start",
            )

    @cached_property
    def specification(self) -> Specification:
        """What the likelihood depends on: every option but the tail and the paths."""
        mean = {
            "ar1": Mean(ar=1),
            "constant": Mean(),
            "zero": Mean(constant=False),
            "arma": Mean(ar=self.ar, ma=self.ma),
            "in-mean": Mean(risk=RISKS[self.in_mean]),
        }[self.mean]
        variance = VARIANCES[self.variance](self.p, self.q)
        return specify(mean, variance, INNOVATIONS[self.innovation], self.start)

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> GarchFit:
        earlier = previous.estimate if isinstance(previous, GarchFit) else None
        estimate = estimate_garch(self.specification, returns, earlier)
        process, point = estimate.process, estimate.optimum.point
        parameters = self.specification.reported(point, process.scale)
        warnings = estimate_warnings(estimate, returns)
        tail = None
        if self.tail != "model":
            residuals = filter_sample(process, point, returns.values).residuals
            tail = fit_tail(self.tail, residuals, returns)
            parameters |= {f"tail_{name}": value for name, value in tail.parameters.items()}
            warnings += tail.warnings
        return GarchFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters=parameters,
            log_likelihood=estimate.log_likelihood,
            warnings=warnings,
            estimate=estimate,
            process=process,
            tail=tail,
            paths=self.paths,
        )
