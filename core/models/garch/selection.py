"""Every pair of a variance equation and a distribution, ranked by BIC."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from core.errors import TailsightError
from core.market.returns import Returns
from core.models.garch.innovations import INNOVATIONS
from core.models.garch.model import Garch
from core.models.garch.variances import VARIANCES


@dataclass(frozen=True)
class Standing:
    variance: str
    innovation: str
    parameters: int
    log_likelihood: float
    aic: float
    bic: float
    converged: bool

    @property
    def title(self) -> str:
        return f"{VARIANCES[self.variance].title}, {INNOVATIONS[self.innovation].title}"


@dataclass(frozen=True)
class League:
    """`standings` are best first. `failures` are by (variance, innovation)."""

    standings: tuple[Standing, ...]
    failures: dict[tuple[str, str], str]


def league_basis(model: Garch) -> Garch:
    """`model` without the options that the league varies or ignores, so that it can key a cache."""
    kept = ("mean", "ar", "ma", "in_mean", "p", "q", "start")
    return Garch().with_options({key: model.values()[key] for key in kept})


def league(
    model: Garch, returns: Returns, progress: Callable[[float], object] | None = None
) -> League:
    """With the mean, the orders and the start of `model`, so that all fit the same days."""
    standings, failures = [], {}
    pairs, basis = list(product(VARIANCES, INNOVATIONS)), league_basis(model)
    for done, (variance, innovation) in enumerate(pairs):
        if progress:
            progress(done / len(pairs))
        try:
            fit = basis.with_options({"variance": variance, "innovation": innovation}).fit(returns)
        except TailsightError as error:
            failures[variance, innovation] = error
            continue
        peak, height = fit.optimum.peak, fit.optimum.log_likelihood
        standings.append(
            Standing(
                variance, innovation, len(peak.point), height, fit.aic, fit.bic, peak.converged
            )
        )
    if not standings:
        raise failures[pairs[0]]
    standings.sort(key=lambda standing: standing.bic)
    return League(tuple(standings), {pair: str(error) for pair, error in failures.items()})
