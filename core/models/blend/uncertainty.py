"""Estimation error, carried through both stages to first order.

The members are fitted to the same days, so their errors go together, and the second stage undoes
whatever they share on average. Taking the stages' scores jointly keeps both effects.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.distributions.base import Scaled
from core.distributions.skew_student import SkewStudent
from core.market.returns import Returns
from core.models.blend.estimation import COMMON_PRIOR, BlendEstimate, BlendSample
from core.models.blend.filters import ESTIMATED
from core.models.blend.posterior import Posterior
from core.numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class Errors:
    """Each row gives one error as a weighted sum of the same independent standard normals."""

    members: tuple[Floats, ...]
    common: Floats
    # Of the log volatility of the day after the sample.
    volatility: Floats
    # The standard error of the mean return, which is taken to be independent of the rest.
    mean: float


def _response(posterior: Posterior, scores: Floats, pushes: Floats, offsets: Floats) -> Floats:
    """How far the mode moves when the data push its gradient and the prior's means are off."""
    precisions = posterior.prior.precisions
    information = scores @ scores.T + np.diag(precisions)
    total = pushes + np.sqrt(precisions)[:, None] * offsets
    return np.asarray(np.linalg.solve(information, total), dtype=np.float64)


def estimation_errors(estimate: BlendEstimate, returns: Returns) -> Errors:
    sample, modes = BlendSample(returns), estimate.member_modes
    members = [sample.filter(member).posterior() for member in modes]
    scores = [each.scores(mode.point) for each, mode in zip(members, modes.values(), strict=True)]
    total = np.sum([each.volatilities for each in members], axis=0)
    common, _ = sample.common_stage(total / len(members), estimate.ensemble.calendar is not None)
    common_scores = common.scores(estimate.common_mode.point)

    stacked, size = np.vstack([*scores, common_scores]), len(scores[0])
    normals = np.eye(len(stacked) + size + len(common_scores))
    # One set of normals serves every member's prior: if it is off for one, it is off for all.
    noise, offsets, common_offsets = np.split(normals, [len(stacked), len(stacked) + size])
    variances, axes = np.linalg.eigh(stacked @ stacked.T)
    joint = (axes * np.sqrt(variances.clip(0))) @ axes.T @ noise
    *pushes, common_push = np.split(joint, size * np.arange(1, len(members) + 1))
    errors, of_volatility = [], np.zeros(len(normals))
    for member, own_scores, push in zip(members, scores, pushes, strict=True):
        errors.append(_response(member, own_scores, push, offsets)[:ESTIMATED])
        slopes = member.slopes * (member.volatilities / total)
        of_volatility += slopes[:, -1] @ errors[-1]
        common_push -= common_scores @ (slopes[:, :-1] * common.surprises).T @ errors[-1]
    of_common = _response(common, common_scores, common_push, common_offsets)
    of_volatility += common.slopes[:, -1] @ of_common[:-2]
    return Errors(tuple(errors), of_common, of_volatility, sample.mean_error)


def plausible_distributions(
    estimate: BlendEstimate,
    errors: Errors,
    volatility: float,
    count: int,
    random: np.random.Generator,
) -> Iterator[Scaled]:
    """One-day distributions that the sample leaves plausible, around a forecast `volatility`."""
    normals = random.standard_normal((count, len(errors.volatility)))
    points = COMMON_PRIOR.limited(estimate.common_mode.point + normals @ errors.common.T)
    volatilities = volatility * np.exp(normals @ errors.volatility)
    means = estimate.ensemble.mean + errors.mean * random.standard_normal(count)
    for mean, each, (inverse_nu, skew) in zip(means, volatilities, points[:, -2:], strict=True):
        yield SkewStudent(1 / inverse_nu, skew).loss_distribution(mean, each)
