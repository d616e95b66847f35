"""Model selection: every pair of a variance equation and a distribution, ranked by BIC."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from core.errors import TailsightError
from core.market.returns import Returns
from core.messages import Message
from core.models.garch.innovations import INNOVATIONS
from core.models.garch.model import Garch
from core.models.garch.variances import VARIANCES


@dataclass(frozen=True)
class Candidate:
    """One fitted pair. `parameters` is their number."""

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
class ModelSelection:
    """`candidates` are best first. `failures` are by (variance, innovation)."""

    candidates: tuple[Candidate, ...]
    failures: dict[tuple[str, str], Message]


def selection_basis(model: Garch) -> Garch:
    """`model` without the options that a selection varies or ignores, so it can key a cache."""
    shared = ("mean", "ar", "ma", "in_mean", "p", "q", "start")
    return Garch().with_options({key: model.values()[key] for key in shared})


def select_models(
    model: Garch, returns: Returns, progress: Callable[[float], object] | None = None
) -> ModelSelection:
    """Fit every variance equation with every distribution, and rank them by BIC.

    BIC = k ln(n) - 2 ln(L), for k parameters, n returns and a maximised likelihood L.

    Parameters
    ----------
    model
        Gives the mean, the orders and the start, so that all candidates fit the same days.
    returns
        The sample.
    progress
        Called with the fraction done.

    References
    ----------
    Schwarz (1978), "Estimating the dimension of a model".
    """
    candidates, failures = [], {}
    pairs, basis = list(product(VARIANCES, INNOVATIONS)), selection_basis(model)
    for done, (variance, innovation) in enumerate(pairs):
        if progress:
            progress(done / len(pairs))
        try:
            fit = basis.with_options({"variance": variance, "innovation": innovation}).fit(returns)
        except TailsightError as error:
            failures[variance, innovation] = error
            continue
        optimum = fit.estimate.optimum
        figures = len(optimum.point), fit.estimate.log_likelihood, fit.aic, fit.bic
        candidates.append(Candidate(variance, innovation, *figures, optimum.converged))
    if not candidates:
        raise failures[pairs[0]]
    candidates.sort(key=lambda candidate: candidate.bic)
    return ModelSelection(tuple(candidates), {pair: e.message for pair, e in failures.items()})
