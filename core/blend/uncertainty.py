"""Estimation error of the next day's law, carried through both stages to first order.

The members are fitted to the same days, so their errors go together, and the second stage undoes
whatever they share on average. Drawing the stages' scores jointly keeps both effects.
"""

from collections.abc import Iterator

import numpy as np

from core.arrays import Floats
from core.blend.estimation import Estimate, Sample
from core.blend.filters import ESTIMATED
from core.blend.posterior import Posterior
from core.distributions.base import Scaled
from core.distributions.skew_student import SkewStudent
from core.returns import Returns


def _errors(posterior: Posterior, scores: Floats, pushes: Floats) -> Floats:
    """How far the mode moves (parameters × draws) when its gradient is pushed."""
    information = scores @ scores.T + np.diag(posterior.prior.precisions)
    return np.asarray(np.linalg.solve(information, pushes), dtype=np.float64)


def plausible_laws(
    estimate: Estimate, returns: Returns, volatility: float, count: int, random: np.random.Generator
) -> Iterator[Scaled]:
    """One-day laws that the sample leaves plausible, around a forecast of `volatility`."""
    sample, peaks = Sample(returns), estimate.member_peaks
    members = [sample.filter(member).posterior() for member in peaks]
    scores = [each.scores(peak.point) for each, peak in zip(members, peaks.values(), strict=True)]
    total = np.sum([each.volatilities for each in members], axis=0)
    common, _ = sample.common_stage(total / len(members), estimate.ensemble.calendar is not None)
    point = estimate.common_peak.point
    common_scores = common.scores(point)

    stacked = np.vstack([*scores, common_scores])
    variances, axes = np.linalg.eigh(stacked @ stacked.T)
    pushes = (axes * np.sqrt(variances.clip(0))) @ random.standard_normal((len(stacked), count))
    # One draw serves every member's prior: if it is wrong for one, it is wrong for all.
    size = len(scores[0])
    prior_draws = random.standard_normal((size, count))
    common_push = pushes[-len(point) :] + np.sqrt(common.prior.precisions)[:, None] * (
        random.standard_normal((len(point), count))
    )
    log_shifts = np.zeros(count)
    for row, (member, own) in enumerate(zip(members, scores, strict=True)):
        push = pushes[row * size :][:size] + np.sqrt(member.prior.precisions)[:, None] * prior_draws
        errors = _errors(member, own, push)[:ESTIMATED]
        slopes = member.slopes * (member.volatilities / total)
        log_shifts += slopes[:, -1] @ errors
        common_push -= common_scores @ (slopes[:, :-1] * common.surprises).T @ errors
    points = common.prior.limited(point + _errors(common, common_scores, common_push).T)
    log_shifts += (points - point)[:, :-2] @ common.slopes[:, -1]
    means = sample.mean + sample.mean_error * random.standard_normal(count)
    for mean, shift, (inverse_nu, skew) in zip(means, log_shifts, points[:, -2:], strict=True):
        yield SkewStudent(1 / inverse_nu, skew).loss_law(mean, volatility * np.exp(shift))
