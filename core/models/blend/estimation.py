"""Fitting in two stages: each member alone, then one distribution for their mean volatility."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from core.errors import FitError
from core.market.returns import Returns
from core.messages import Message
from core.models.blend.calendar import Calendar
from core.models.blend.ensemble import LOWEST_FACTOR, Ensemble, calendar_factors
from core.models.blend.filters import DEVIATION_PER_SIZE, ESTIMATED
from core.models.blend.members import MEMBERS, Member, MemberFilter
from core.models.blend.posterior import INVERSE_NU, JointPrior, ParameterPrior, Posterior
from core.models.garch.parts import CUT_SHORT, on_bound
from core.numerics.arrays import Floats
from core.numerics.optimiser import Optimum

# The second stage's parameters: the log of the gain, and the strength of the calendar.
COMMON_PRIOR = JointPrior(
    (ParameterPrior(0.0, 1.0, -5.0, 5.0), ParameterPrior(0.2, 0.05, 0.0, 0.5))
)
# A sample mean is mostly noise: it counts only beyond this many of its standard errors.
_DRIFT_HURDLE = 3.0
_TRADING_DAYS = 252
_FEWEST_MOVES, _STEADY_RETURNS = 30, 250
_MANY_UNCHANGED = 0.1


class BlendSample:
    """Returns as the members see them: standardised, and without the days that did not move.

    An unchanged price is most often a holiday or a day without trades, and a likelihood that took
    it for a shock of zero would shrink the volatility without limit.
    """

    def __init__(self, returns: Returns) -> None:
        self.returns, self.moved = returns, returns.values != 0
        values = returns.values[self.moved]
        if len(values) < _FEWEST_MOVES or np.ptp(values) <= 1e-9 * np.abs(values).max():
            raise FitError(
                f"The price moves in {len(values)} of {returns.frequency.periods(len(returns))}, "
                f"and Blend needs at least {_FEWEST_MOVES} moves that are not all alike. Check the "
                "column, or choose a longer period.",
                code="too_few_moves",
                too_short=True,
                count=len(values),
                needed=_FEWEST_MOVES,
            )
        mean = float(values.mean())
        self.mean_error = float(values.std()) / math.sqrt(len(values))
        hurdle = _DRIFT_HURDLE * self.mean_error
        self.mean = mean - hurdle * (hurdle / mean) if abs(mean) > hurdle else 0.0
        self.scale = DEVIATION_PER_SIZE * float(np.abs(values - self.mean).mean())
        self.shocks = (values - self.mean) / self.scale
        self.days_per_period = max(round(_TRADING_DAYS / returns.frequency.per_year), 1)

    def filter(self, member: Member) -> MemberFilter:
        return MemberFilter(member, self.shocks, self.days_per_period)

    def common_stage(self, volatilities: Floats, dates: bool) -> tuple[Posterior, Calendar | None]:
        """The second stage, given the members' mean volatility, and the calendar after it."""
        records, calendar = np.zeros(len(volatilities)), None
        if dates and self.returns.dated and self.days_per_period == 1:
            residuals = self.shocks / volatilities[:-1]
            blank = Calendar.before(self.returns, residuals)
            records, calendar = blank.follow(self.returns, self.moved, residuals)
            records = records[np.append(self.moved, True)]
        model = partial(_common_volatilities, volatilities, records)
        return Posterior(model, COMMON_PRIOR, self.shocks), calendar


def _common_volatilities(means: Floats, records: Floats, point: Floats) -> tuple[Floats, Floats]:
    factors, slopes = calendar_factors(records, point[1]), np.ones((2, len(means)))
    slopes[1] = records / factors * (factors > LOWEST_FACTOR)
    return math.exp(point[0]) * factors * means, slopes


@dataclass(frozen=True, eq=False)
class BlendEstimate:
    """The modes of both stages, and the ensemble as of the end of the sample."""

    member_modes: Mapping[Member, Optimum]
    common_mode: Optimum
    ensemble: Ensemble
    # The members' volatilities for the day after the sample, before the gain and the calendar.
    next_volatilities: Floats
    log_likelihood: float
    warnings: tuple[Message, ...]


def estimate_blend(
    returns: Returns, dates: bool, earlier: BlendEstimate | None = None
) -> BlendEstimate:
    """`dates` says whether to use the calendar. `earlier` only speeds the search."""
    sample, starts = BlendSample(returns), earlier.member_modes if earlier else {}
    modes, followed, warnings, cut_short = {}, [], [], False
    for member in MEMBERS:
        own = sample.filter(member)
        posterior = own.posterior()
        mode = posterior.mode(starts.get(member))
        if mode.converged:
            modes[member] = mode
            cut_short |= posterior.prior.cuts_short(mode.point)
            followed.append(own.follow(mode.point[:ESTIMATED]))
        else:
            text = (
                f"The blend's {member.title.lower()} member did not converge on this sample and "
                "was dropped. The others share its weight."
            )
            warnings.append(Message(text, code="not_converged", member=member.name))
    if not modes:
        text = "No member of the blend converged. Check the data, or change the period."
        raise FitError(text, code="not_converged")
    weights, states, volatilities = map(np.array, zip(*followed, strict=True))
    common, calendar = sample.common_stage(volatilities.mean(axis=0), dates)
    mode = common.mode(earlier.common_mode if earlier else None)
    if not mode.converged:
        text = "The search for the blend's distribution of shocks stopped before it converged."
        warnings.append(Message(text, code="not_converged"))
    if cut_short or COMMON_PRIOR.cuts_short(mode.point):
        warnings.append(CUT_SHORT)
    log_gain, strength, inverse_nu, _ = mode.point.tolist()
    ensemble = Ensemble(
        members=tuple(modes),
        weights=weights,
        states=states,
        mean=sample.mean,
        scale=sample.scale,
        gain=math.exp(log_gain),
        calendar=calendar,
        calendar_strength=strength if calendar else 0.0,
    )
    rescaling = len(sample.shocks) * math.log(sample.scale)
    likelihood = mode.value - common.log_prior(mode.point) - rescaling
    warnings += _warnings(sample, inverse_nu)
    next_day = volatilities[:, -1].copy()
    return BlendEstimate(modes, mode, ensemble, next_day, likelihood, tuple(warnings))


def _warnings(sample: BlendSample, inverse_nu: float) -> Iterator[Message]:
    count = len(sample.returns)
    if (unchanged := 1 - len(sample.shocks) / count) > _MANY_UNCHANGED:
        yield Message(
            f"The price is unchanged in {unchanged:.0%} of the sample. The blend forecasts a "
            f"{sample.returns.frequency.period} on which it moves, so it tends to overstate risk.",
            code="tied_returns",
            share=unchanged,
        )
    if inverse_nu > INVERSE_NU.high - 1e-6:
        yield on_bound(
            "nu",
            f"The blend's tail is at its heaviest (ν = {1 / inverse_nu:.2f}): this series is "
            "mostly small moves and a few jumps, and the figures may be too low. Compare with the "
            "peaks-over-threshold method.",
        )
    if count < _STEADY_RETURNS:
        yield Message(
            f"Only {count} returns: the blend leans on what is usual for other assets "
            f"more than on this sample. Use at least {_STEADY_RETURNS} if you can.",
            code="short_sample",
            count=count,
        )
