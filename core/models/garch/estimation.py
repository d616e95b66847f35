"""The maximum-likelihood estimate: from scratch or from an earlier one, and only once."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.errors import FitError
from core.market.returns import Returns
from core.models.garch.likelihood import Likelihood
from core.models.garch.process import Process
from core.models.garch.search import Search
from core.models.garch.specification import Specification
from core.numerics.arrays import Floats
from core.numerics.optimiser import Optimum, Region

# A warm search ends when its next step promises less log-likelihood than this.
_WARM_TOLERANCE = 2e-5
# A run of warm starts could stay on an optimum that another has overtaken. So it starts afresh
# once a share of the sample is new, and is rechecked far sooner while clustering is faint.
_STALE_SHARE, _UNCHECKED_SHARE = 0.25, 0.02
_FAINT_CLUSTERING = 30


@dataclass(frozen=True, eq=False)
class GarchEstimate:
    """The best point found, and the process as it stands after the last return."""

    optimum: Optimum
    process: Process
    # For returns in their own units.
    log_likelihood: float
    # The last day seen by a search from scratch, and by any search for a rival optimum.
    searched_to: tuple[np.generic, np.generic]
    # Whether the variance equation's guards had to be imposed.
    guarded: bool

    @property
    def region(self) -> Region:
        spec = self.process.specification
        return spec.guarded_region if self.guarded else spec.region


def estimate_garch(
    spec: Specification, returns: Returns, previous: GarchEstimate | None
) -> GarchEstimate:
    """The maximum-likelihood estimate. Models that differ only in their tail share one search."""
    if previous is not None and previous.process.specification is not spec:
        previous = None
    found = _recent(spec, returns.key, previous)
    if not found:
        with np.errstate(all="ignore"):  # trial points may overflow, and are then turned down
            resumed = previous and _warm_start(previous, returns)
            found.append(resumed or _cold_start(spec, returns))
    return found[0]


@lru_cache(maxsize=2_048)
def _recent(spec: Specification, key: str, previous: GarchEstimate | None) -> list[GarchEstimate]:
    """A place for one result, of about 2 kB. Keyed by fingerprint, it keeps no returns alive."""
    return []


def forget_searches() -> None:
    """Make the next fits search again, as a benchmark needs them to."""
    _recent.cache_clear()


def _root_mean_square(values: Floats) -> float:
    return math.sqrt(values.dot(values) / len(values))


def _warm_start(previous: GarchEstimate, returns: Returns) -> GarchEstimate | None:
    """The optimum nearest to an earlier one, if the two samples are alike enough to trust it."""
    spec, scale, days = previous.process.specification, previous.process.scale, returns.days
    searched, checked = previous.searched_to

    def stale(seen: np.generic, share: float) -> bool:
        return not days[-int(share * len(days))] <= seen <= days[-1]

    if (
        days.dtype != searched.dtype
        or stale(searched, _STALE_SHARE)
        or not 0.5 < _root_mean_square(returns.values) / scale < 2
    ):
        return None
    search = Search(Likelihood(spec, returns.values / scale), previous.region)
    optimum = search.from_point(previous.optimum.point, _WARM_TOLERANCE, previous.optimum.curvature)
    if optimum.converged and stale(checked, _UNCHECKED_SHARE):
        checked = days[-1]
        if search.clustering(optimum) < _FAINT_CLUSTERING:
            optimum = search.recheck(optimum)
    if not search.is_sound(optimum):
        return None
    return _estimate_at(optimum, search, scale, (searched, checked))


def _cold_start(spec: Specification, returns: Returns) -> GarchEstimate:
    scale = float(returns.values.std())
    search = Search(Likelihood(spec, returns.values / scale), spec.region)
    optimum = search.from_scratch()
    if spec.variance.guards() and not search.is_sound(optimum):
        search = Search(search.likelihood, spec.guarded_region)
        optimum = search.from_scratch()
    if optimum.value == -math.inf:
        raise FitError(
            "The likelihood cannot be computed for these returns from any starting point. Try "
            "another start of the recursion, or a simpler model.",
            code="not_converged",
        )
    return _estimate_at(optimum, search, scale, (returns.days[-1], returns.days[-1]))


def _estimate_at(
    optimum: Optimum, search: Search, scale: float, searched_to: tuple[np.generic, np.generic]
) -> GarchEstimate:
    likelihood = search.likelihood
    likelihood.move_to(optimum.point)
    process = Process(likelihood.specification, likelihood.table, likelihood.pending, scale)
    log_likelihood = optimum.value - len(likelihood.residuals) * math.log(scale)
    guarded = search.region is likelihood.specification.guarded_region
    return GarchEstimate(optimum, process, log_likelihood, searched_to, guarded)
