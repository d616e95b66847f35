"""The maximum-likelihood estimate: from scratch or from an earlier one, and only once."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.errors import FitError
from core.market.returns import Returns
from core.models.garch.likelihood import Likelihood
from core.models.garch.process import Process
from core.models.garch.search import ascend, defend, evidence, highest_peak, is_stable
from core.models.garch.specification import Specification
from core.numerics.arrays import Floats
from core.numerics.optimiser import Peak, Region

# A warm search ends when its next step promises less log-likelihood than this.
_WARM_TOLERANCE = 2e-5
# A run of warm starts could stay on a peak that another has overtaken. So it starts afresh once
# a share of the sample is new, and looks around far sooner while clustering is faint.
_STALE_SHARE, _UNCONTESTED_SHARE = 0.25, 0.02
_FAINT_EVIDENCE = 30


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best point found, and the process as it stands after the last return."""

    peak: Peak
    process: Process
    # For returns in their own units.
    log_likelihood: float
    # The last day seen by a search from scratch, and by any search for a rival peak.
    searched_to: tuple[np.generic, np.generic]
    # Whether the variance equation's guards had to be imposed.
    guarded: bool

    @property
    def region(self) -> Region:
        chosen = self.process.specification
        return chosen.guarded_region if self.guarded else chosen.region


def maximise(specification: Specification, returns: Returns, previous: Optimum | None) -> Optimum:
    """The maximum-likelihood estimate. Models that differ only in their tail share one search."""
    if previous is not None and previous.process.specification is not specification:
        previous = None
    found = _recent(specification, returns.key, previous)
    if not found:
        with np.errstate(all="ignore"):  # trial points may overflow, and are then turned down
            resumed = previous and _resume(previous, returns)
            found.append(resumed or _search_afresh(specification, returns))
    return found[0]


@lru_cache(maxsize=2_048)
def _recent(specification: Specification, key: str, previous: Optimum | None) -> list[Optimum]:
    """A place for one result, of about 2 kB. Keyed by fingerprint, it keeps no returns alive."""
    return []


def forget_searches() -> None:
    """Make the next fits search again, as a benchmark needs them to."""
    _recent.cache_clear()


def _root_mean_square(values: Floats) -> float:
    return math.sqrt(values.dot(values) / len(values))


def _resume(previous: Optimum, returns: Returns) -> Optimum | None:
    """The peak nearest to an earlier one, if the two samples are alike enough to trust it."""
    chosen, scale, days = previous.process.specification, previous.process.scale, returns.days
    searched, contested = previous.searched_to

    def stale(seen: np.generic, share: float) -> bool:
        return not days[-int(share * len(days))] <= seen <= days[-1]

    if (
        days.dtype != searched.dtype
        or stale(searched, _STALE_SHARE)
        or not 0.5 < _root_mean_square(returns.values) / scale < 2
    ):
        return None
    likelihood = Likelihood(chosen, returns.values / scale)
    point, _, curvature, _ = previous.peak
    peak = ascend(
        likelihood, previous.region, point, tolerance=_WARM_TOLERANCE, curvature=curvature
    )
    if peak.converged and stale(contested, _UNCONTESTED_SHARE):
        contested = days[-1]
        if evidence(likelihood, peak) < _FAINT_EVIDENCE:
            peak = defend(likelihood, previous.region, peak)
    if not (peak.converged and is_stable(likelihood, peak)):
        return None
    return _optimum(likelihood, peak, scale, (searched, contested), previous.guarded)


def _search_afresh(specification: Specification, returns: Returns) -> Optimum:
    scale = float(returns.values.std())
    likelihood = Likelihood(specification, returns.values / scale)
    peak, guarded = highest_peak(likelihood, specification.region), False
    if specification.variance.guards() and not (peak.converged and is_stable(likelihood, peak)):
        peak, guarded = highest_peak(likelihood, specification.guarded_region), True
    if peak.value == -math.inf:
        raise FitError(
            "The likelihood cannot be computed for these returns from any starting point. Try "
            "another start of the recursion, or a simpler model."
        )
    return _optimum(likelihood, peak, scale, (returns.days[-1], returns.days[-1]), guarded)


def _optimum(
    likelihood: Likelihood,
    peak: Peak,
    scale: float,
    searched_to: tuple[np.generic, np.generic],
    guarded: bool,
) -> Optimum:
    if likelihood.point is not peak.point:
        likelihood.filter(peak.point)
    process = Process(likelihood.specification, likelihood.table, likelihood.pending, scale)
    log_likelihood = peak.value - len(likelihood.residuals) * math.log(scale)
    return Optimum(peak, process, log_likelihood, searched_to, guarded)
