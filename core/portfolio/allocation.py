"""Campbell, Huisman and Koedijk's allocation: the best mix per unit of VaR, levered to a limit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal, TypeAlias

import numpy as np

from core.distributions.empirical import rank_of
from core.errors import FitError
from core.market.returns import Frequency, ReturnKind, Returns, as_loss, assets_of
from core.messages import Message, listed
from core.models.base import Fit, Model
from core.models.extremes.pot import Pot
from core.models.garch.model import Garch
from core.models.historical.plain import Historical
from core.models.parametric.gaussian import Gaussian
from core.numerics.arrays import Floats, floats
from core.numerics.streams import DEFAULT_SEED
from core.options import declared_options, option, read_options
from core.portfolio.search import Effort, best_mix
from core.portfolio.sizing import NO_RISK, size_to_limit

Method: TypeAlias = Literal["empirical", "gpd", "gaussian", "garch"]

QUANTILE_MODELS: dict[Method, Model[Fit]] = {
    "empirical": Historical(),
    "gpd": Pot(quantile=0.9),
    "gaussian": Gaussian(),
    "garch": Garch(mean="zero", innovation="student"),
}
_EFFORTS: dict[Method, Effort] = {
    "empirical": Effort(5_200, starts=6, random_directions=24, smallest_step=2e-4, corners=12),
    "gpd": Effort(240, starts=2, random_directions=4, smallest_step=2e-3, corners=8),
    "garch": Effort(16, starts=1, random_directions=0, smallest_step=4e-3, corners=6),
}
# The Portfolio page reports these two as well, on simple returns, which give the higher figure.
_ON_SIMPLE_RETURNS = ("empirical", "gaussian")
_MIXES_AT_ONCE = 256
_HIGH_LEVERAGE = 5


@dataclass(frozen=True, kw_only=True)
class Mandate:
    """What the investor asks for."""

    method: Method = option(
        "empirical",
        "Quantile method",
        help="How the quantile q of each candidate mix is estimated.",
        choices={"empirical": "Empirical", "gpd": "GPD", "gaussian": "Gaussian", "garch": "GARCH"},
    )
    limit: float = option(
        0.02,
        "VaR limit",
        help="The VaR that the whole position is to have over the horizon, as a share of wealth.",
        low=0.0001,
        high=1.0,
        step=0.001,
        percent=True,
    )
    risk_free: float = option(
        0.02,
        "Risk-free rate",
        help="The yearly rate at which money is borrowed or lent. It counts in the choice of the "
        "mix and in its expected return, but not in the VaR.",
        low=-0.05,
        high=1.0,
        step=0.0025,
        percent=True,
    )

    def __post_init__(self) -> None:
        read_options(self)

    def simulates(self, horizon: int) -> bool:
        """Whether its VaR over this horizon takes simulated paths."""
        return self.method == "garch" and horizon > 1


MANDATE_OPTIONS = declared_options(Mandate)


@dataclass(frozen=True, eq=False, kw_only=True)
class BestMix:
    """The best mix, which depends on neither the limit nor the horizon."""

    names: tuple[str, ...]
    # All zero, and no fit, if no asset beats the risk-free rate.
    weights: Floats
    # Over one period.
    mean: float = 0.0
    risk_free: float
    # Of the mix's returns less their mean, so its VaR is the distance from mean to quantile.
    fit: Fit | None = None
    # The kind of returns in which the position's VaR will be reported.
    kind: ReturnKind
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Allocation:
    """Returns are over the horizon. Amounts are shares of the investor's wealth."""

    names: tuple[str, ...]
    # Of the risky part, adding up to 1; all zero if no asset beats the risk-free rate.
    weights: Floats
    mean: float
    quantile: float
    risk_free: float
    # B / W. Below zero, it is lent.
    borrowed: float
    # As the method's model reports it for `holdings`, on returns of this kind: without interest.
    var: float
    kind: ReturnKind
    warnings: tuple[Message, ...] = ()

    @property
    def invested(self) -> float:
        return 1 + self.borrowed

    @property
    def holdings(self) -> Floats:
        return self.invested * self.weights

    @property
    def performance(self) -> float | None:
        """The index that was maximised, (r_p - r_f) / (r_f - q), for a wealth of 1."""
        if not self.weights.any():
            return None
        return (self.mean - self.risk_free) / (self.risk_free - self.quantile)

    @property
    def expected_return(self) -> float:
        return self.invested * self.mean - self.borrowed * self.risk_free


def period_rate(yearly: float, frequency: Frequency) -> float:
    return math.expm1(math.log1p(yearly) / frequency.per_year)


def _tangency(excess: Floats) -> Floats:
    """The long-only mix of highest Sharpe ratio: a regression of 1 on the excess returns."""
    from scipy.optimize import nnls

    spread = np.sqrt(np.square(excess).mean(axis=0))
    spread[spread == 0] = 1
    holdings = nnls(excess / spread, np.ones(len(excess)), maxiter=30 * len(spread))[0] / spread
    return floats(holdings / holdings.sum())


def _building_blocks(guess: Floats, excess: Floats, most: int) -> tuple[Floats, Floats]:
    """At most `most` portfolios (rows) to mix, and the mix of them that is `guess`."""
    corners = np.eye(len(guess))
    if len(guess) <= most:
        return corners, guess
    sharpe = excess.mean(axis=0) / (excess.std(axis=0) + NO_RISK)
    order = np.lexsort((-sharpe, -guess))
    blocks, mix = corners[order[:most]], guess[order[:most]]
    rest = guess - mix[:-1] @ blocks[:-1]
    if rest.any():
        blocks[-1], mix[-1] = rest / rest.sum(), rest.sum()
    return blocks, mix


def _empirical_spreads(centred: Floats, confidence: float) -> Callable[[Floats], Floats]:
    """The historical VaR of many mixes at once."""
    losses = as_loss(centred)
    from_top = int(rank_of(np.array([confidence]), len(losses))[0]) - len(losses)
    # No mix has a VaR below that of each day's best asset, so most days can never matter.
    floor = np.partition(losses.min(axis=1), from_top)[from_top]
    bad_days = floats(losses[losses.max(axis=1) >= floor].T)

    def spreads(mixes: Floats) -> Floats:
        parts = np.split(mixes, range(_MIXES_AT_ONCE, len(mixes), _MIXES_AT_ONCE))
        return np.concatenate([np.partition(p @ bad_days, from_top)[:, from_top] for p in parts])

    return spreads


def _fitted_spreads(centred: Floats, confidence: float, start: Fit) -> Callable[[Floats], Floats]:
    def spread(mix: Floats) -> float:
        returns = Returns(centred @ mix, start.returns.days, "simple", start.returns.frequency)
        try:
            return start.model.fit(returns, previous=start).distribution().quantile(confidence)
        except FitError:
            return math.inf  # a mix whose risk cannot be measured is never chosen

    return lambda mixes: floats([spread(mix) for mix in mixes])


def find_optimum(returns: Returns, method: Method, risk_free: float, confidence: float) -> BestMix:
    """Long-only weights that maximise (r_p - r_f) / (r_f - q).

    That index rises with (r_p - r_f) / (r_p - q), which is searched instead: it has no pole.
    """
    kind: ReturnKind = "simple" if method in _ON_SIMPLE_RETURNS else returns.kind
    assets, rate = assets_of(returns), period_rate(risk_free, returns.frequency)
    names, means = assets.names, assets.simple_returns.mean(axis=0)
    lent = BestMix(names=names, weights=np.zeros(len(names)), risk_free=rate, kind=kind)
    if means.max() <= rate + 1e-15:
        best = int(np.argmax(means))
        yearly = math.expm1(returns.frequency.per_year * math.log1p(means[best]))
        warning = Message(
            f"No asset beats the risk-free rate of {risk_free:.2%} a year over this sample: the "
            f"best, {names[best]}, averages {yearly:.2%}. The rule is then to lend everything.",
            code="no_excess_return",
        )
        return replace(lent, warnings=(warning,))
    centred, excess = assets.simple_returns - means, assets.simple_returns - rate

    def fit_of(weights: Floats) -> Fit:
        if np.ptp(moves := centred @ weights) < NO_RISK:
            raise unbounded(names, weights)
        mixed = Returns(moves, returns.days, "simple", returns.frequency)
        return QUANTILE_MODELS[method].fit(mixed)

    weights = _tangency(excess)
    fit = fit_of(weights)
    warnings: tuple[Message, ...] = ()
    if effort := _EFFORTS.get(method):
        blocks, guess = _building_blocks(weights, excess, effort.corners)
        moves, rewards = centred @ blocks.T, blocks @ means - rate
        if method == "empirical":
            spreads = _empirical_spreads(moves, confidence)
        else:
            spreads = _fitted_spreads(moves, confidence, fit)
        mix = best_mix(lambda m: m @ rewards / np.maximum(spreads(m), NO_RISK), guess, effort)
        weights = mix @ blocks
        fit = fit_of(weights)
        if len(blocks) < len(names):
            text = (
                f"Among {len(names)} assets, the search varies the {len(blocks) - 1} that the "
                "Gaussian optimum favours most, and the rest of that optimum as one block."
            )
            warnings = (Message(text, code="search_restricted"),)
    return replace(lent, weights=weights, mean=float(weights @ means), fit=fit, warnings=warnings)


def unbounded(names: tuple[str, ...], weights: Floats) -> FitError:
    held = listed(compress(names, weights > 1e-6))
    return FitError(
        f"Holding {held} beats the risk-free rate even at its VaR, so no amount of borrowing "
        "reaches the limit. Raise α or the risk-free rate, or shorten the horizon.",
        code="limit_out_of_reach",
    )


def allocate(
    optimum: BestMix,
    limit: float,
    confidence: float,
    horizon: int = 1,
    seed: int = DEFAULT_SEED,
    preview: bool = False,
) -> Allocation:
    """The position for the horizon that follows the sample. A `preview` simulates fewer paths."""
    fit, rate = optimum.fit, horizon * optimum.risk_free
    lent = Allocation(
        names=optimum.names,
        weights=optimum.weights,
        mean=horizon * optimum.mean,
        quantile=0.0,
        risk_free=rate,
        borrowed=-1.0,
        var=0.0,
        kind=optimum.kind,
        warnings=optimum.warnings,
    )
    if fit is None:
        return lent
    quantile = lent.mean - math.sqrt(horizon) * fit.distribution().quantile(confidence)
    model = fit.model.preview(horizon) if preview else fit.model
    mix = replace(fit.returns, values=fit.returns.values + optimum.mean)
    kind, terms = optimum.kind, (limit, confidence, horizon, seed)
    sized = size_to_limit(model, mix, kind, *terms)
    if sized is None and kind == "log":
        kind, sized = "simple", size_to_limit(model, mix, "simple", *terms)
    if sized is None or quantile > rate - NO_RISK:
        raise unbounded(optimum.names, optimum.weights)
    size, risk = sized
    warnings = (*optimum.warnings, *risk.warnings)
    if kind != optimum.kind:
        text = (
            "No position that has a log return in every period of the sample reaches this limit, "
            "so it is sized on simple returns."
        )
        warnings += (Message(text, code="sized_on_simple_returns"),)
    if size > _HIGH_LEVERAGE:
        text = (
            f"Meeting the limit takes a position of {size:,.1f} times the wealth. A loss beyond "
            "the VaR would be magnified as much."
        )
        warnings += (Message(text, code="high_leverage", size=size),)
    return replace(
        lent,
        quantile=quantile,
        borrowed=size - 1,
        var=risk.var_amount,
        kind=kind,
        warnings=warnings,
    )
