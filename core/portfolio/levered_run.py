"""The allocation as it would have been run: chosen from the past alone, held against its limit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.backtest.counts import count_distribution, kupiec
from core.backtest.engine import forecast_out_of_sample
from core.backtest.specification import BacktestSpecification
from core.errors import DataError
from core.market.returns import ReturnKind, Returns, as_loss, assets_of, simple_returns
from core.messages import Message
from core.numerics.arrays import Days, Flags, Floats, floats
from core.numerics.streams import DEFAULT_SEED
from core.portfolio.allocation import Method, find_optimum, unbounded
from core.portfolio.replay import compounded
from core.portfolio.sizing import NO_RISK, levered, rough_sizes
from core.statistics.outcome import Outcome

REBALANCE = 21
MOST_REBALANCINGS = 120
_IDLE = Message("nothing was ever invested", code="never_invested")


@dataclass(frozen=True, eq=False, kw_only=True)
class MixHistory:
    """The best mixes through the test sample, a row per period. They serve any limit."""

    names: tuple[str, ...]
    confidence: float
    horizon: int
    kind: ReturnKind
    # The last day of each period.
    days: Days
    weights: Floats
    # Over each period: the mix's VaR as a loss of `kind`, its return, and the present holdings'.
    var: Floats
    mix_returns: Floats
    present_returns: Floats
    risk_free: float
    rebalancings: int
    warnings: tuple[Message, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class LeveredRun:
    """A row per period of one horizon. Figures are shares of the wealth at the period's start."""

    names: tuple[str, ...]
    days: Days
    limit: float
    confidence: float
    # Periods × assets, borrowing included.
    holdings: Floats
    losses: Floats
    # The return since the split: of this allocation, and of the portfolio as it is now held.
    path: Floats
    present_path: Floats
    rebalancings: int
    warnings: tuple[Message, ...]

    @property
    def exceeded(self) -> Flags:
        return self.losses > self.limit

    @property
    def exceptions(self) -> int:
        return int(self.exceeded.sum())

    @property
    def periods_invested(self) -> int:
        """Only these can test the limit: in the others all the wealth was lent, or gone."""
        return int(self.holdings.any(axis=1).sum())

    @property
    def expected(self) -> float:
        return self.periods_invested * (1 - self.confidence)

    @property
    def band(self) -> tuple[int, int]:
        """The central 90% of the exception counts that a limit truly met would give."""
        return count_distribution(self.periods_invested, 1 - self.confidence).band

    @property
    def verdict(self) -> Outcome:
        if not self.periods_invested:
            return Outcome(name="Kupiec", verdict=f"Not tested: {_IDLE}", reason=_IDLE)
        return kupiec(self.exceptions, self.periods_invested, 1 - self.confidence)


def _period_returns(daily: Floats, horizon: int) -> Floats:
    return compounded(daily.reshape(-1, horizon))[:, -1] - 1


def track_optimum(
    returns: Returns,
    first: int,
    method: Method,
    risk_free: float,
    rebalance: int,
    confidence: float,
    horizon: int,
    seed: int = DEFAULT_SEED,
    progress: Callable[[float], object] | None = None,
) -> MixHistory:
    """From position `first`, choose the mix anew every `rebalance` days from the days before."""
    periods, said = (len(returns) - first) // horizon, returns.frequency.periods
    if not periods:
        raise DataError(
            f"The test sample, {said(len(returns) - first)}, is shorter than the horizon. Choose "
            "an earlier split or a shorter horizon.",
            code="test_sample_too_short",
            too_short=True,
        )
    stop, assets = first + periods * horizon, assets_of(returns).simple_returns
    asked = horizon * max(round(rebalance / horizon), 1)
    step = max(asked, horizon * -(-periods // MOST_REBALANCINGS))
    weights, var, outcomes, in_cash = [], [], [], 0
    starts = range(first, stop, step)
    for start in starts:
        optimum = find_optimum(returns[:start], method, risk_free, confidence)
        end = min(start + step, stop)
        mix = Returns(assets[:end] @ optimum.weights, returns.days[:end], "simple")
        daily = mix.values[start:]
        if optimum.fit is None:
            in_cash += 1
            var.append(np.zeros(len(daily) // horizon))
        else:
            specification = BacktestSpecification(
                protocol="filtered", start=start, horizon=horizon, seed=seed, exact_at=confidence
            )
            forecasts = forecast_out_of_sample(
                optimum.fit.model, levered(mix, 1, optimum.kind), specification
            )
            var.append(forecasts.distributions.quantile(confidence))
            if var[-1].min() < NO_RISK:
                raise unbounded(optimum.names, optimum.weights)
        weights += [optimum.weights] * (len(daily) // horizon)
        outcomes.append(_period_returns(daily, horizon))
        if progress:
            progress(len(weights) / periods)
    warnings = []
    if step > asked:
        text = (
            f"The mix was chosen every {said(step)}, not every {said(asked)}: a run is limited to "
            f"{MOST_REBALANCINGS} rebalancings."
        )
        warnings.append(Message(text, code="rebalancings_limited", every=step))
    elif step != rebalance:
        text = (
            f"The mix was chosen every {said(step)}, not every {said(rebalance)}: it changes only "
            "where a horizon begins."
        )
        warnings.append(Message(text, code="rebalance_rounded", every=step))
    if in_cash:
        text = (
            f"At {in_cash} of the {len(starts)} rebalancings no asset had beaten the risk-free "
            "rate, so everything was lent."
        )
        warnings.append(Message(text, code="no_excess_return", count=in_cash))
    return MixHistory(
        names=optimum.names,
        confidence=confidence,
        horizon=horizon,
        kind=optimum.kind,
        days=returns.days[first + horizon - 1 : stop : horizon],
        weights=floats(weights),
        var=np.concatenate(var),
        mix_returns=np.concatenate(outcomes),
        present_returns=_period_returns(simple_returns(returns[first:stop]), horizon),
        risk_free=horizon * optimum.risk_free,
        rebalancings=len(starts),
        warnings=tuple(warnings),
    )


def run_at_limit(track: MixHistory, limit: float) -> LeveredRun:
    """Borrow or lend at the start of each period so that its forecast VaR is `limit`."""
    rate, holds = track.risk_free, track.weights.any(axis=1)
    invested = np.zeros(len(track.days))
    invested[holds] = rough_sizes(limit, track.var[holds], track.kind, track.horizon)
    gains = rate + invested * (track.mix_returns - rate)
    wealth, warnings = compounded(gains), track.warnings
    if wealth[-1] <= 0:
        ruin = int(np.argmax(wealth <= 0))
        invested[ruin + 1 :] = gains[ruin + 1 :] = 0
        text = f"The position was wiped out on {track.days[ruin]}, and stopped there."
        warnings += (Message(text, code="wiped_out"),)
    return LeveredRun(
        names=track.names,
        days=track.days,
        limit=limit,
        confidence=track.confidence,
        holdings=invested[:, None] * track.weights,
        losses=as_loss(gains),
        path=wealth - 1,
        present_path=compounded(track.present_returns) - 1,
        rebalancings=track.rebalancings,
        warnings=warnings,
    )
