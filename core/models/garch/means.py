"""The mean equation: zero, a constant, ARMA terms, or a premium for risk."""

import math
from dataclasses import dataclass

import numpy as np

from core.messages import Message
from core.models.garch import recursion
from core.models.garch.parts import Parameter, Values, lagged
from core.numerics.arrays import Floats, floats

RISKS = {
    "volatility": recursion.VOLATILITY_RISK,
    "variance": recursion.VARIANCE_RISK,
    "log": recursion.LOG_RISK,
}

UNIT_ROOT = Message(
    "The mean equation has a unit root, so its estimates are unreliable. Check that these are "
    "returns and not prices, or choose a simpler mean.",
    code="unit_root",
)


@dataclass(frozen=True)
class Mean:
    """m[t] = μ + Σ φ[i] r[t-i] + Σ θ[j] ε[t-j] + κ risk(σ[t]).

    The likelihood is conditional on the first `ar` returns, and on zero shocks before them.

    Parameters
    ----------
    constant
        Whether μ is estimated, or 0.
    ar, ma
        The numbers of lagged returns r and of lagged shocks ε.
    risk
        What the premium κ is paid for, if anything: σ, σ² or ln σ², from `RISKS`.

    References
    ----------
    Engle, Lilien and Robins (1987), "Estimating time varying risk premia in the term structure:
    the ARCH-M model".
    """

    constant: bool = True
    ar: int = 0
    ma: int = 0
    risk: int = recursion.NO_RISK

    def parameters(self) -> list[Parameter]:
        found = [Parameter("mu", 0, recursion.MU, -math.inf, math.inf)] * self.constant
        terms = ("phi", recursion.AR, self.ar), ("theta", recursion.MA, self.ma)
        for name, column, order in terms:
            for lag, each in enumerate(lagged(name, order), 1):
                # No polynomial with its roots outside the unit circle has a larger coefficient.
                most = 0.9999 * math.comb(order, lag)
                found.append(Parameter(each, lag, column, -most, most, UNIT_ROOT, UNIT_ROOT))
        if self.risk != recursion.NO_RISK:
            found.append(Parameter("premium", 0, recursion.PREMIUM, -math.inf, math.inf))
        return found

    def least_squares(self, returns: Floats) -> tuple[list[float], Floats]:
        """The constant, then the AR coefficients or else the MA ones, and their residuals."""
        if self.ar:
            regressors = np.vstack([np.ones(len(returns) - self.ar), _lags(returns, self.ar)])
            solution, residuals = _regress(returns[self.ar :], regressors)
            return solution.tolist(), residuals
        mean = float(np.add.reduce(returns)) / len(returns) if self.constant else 0.0
        if not self.ma:
            return [mean], returns - mean
        table = np.zeros((1 + self.ma, recursion.COLUMNS))
        table[1:, recursion.MA] = thetas = _hannan_rissanen(returns - mean, self.ma)
        return [mean, *thetas.tolist()], shocks_of(table, returns - mean, 0)

    def starts(self, least_squares: list[float]) -> list[Values]:
        """The first is the usual one. Parameters that are left out start at 0."""
        mu, *slopes = least_squares
        phi, theta = lagged("phi", self.ar), lagged("theta", self.ma)
        # A start must lie within the bounds, even if the series is not stationary.
        slopes = [min(max(slope, -0.99), 0.99) for slope in slopes]
        found = [{"mu": mu} | dict(zip(phi or theta, slopes, strict=True))]
        if phi and theta:
            # Roots that cancel make a long ridge, with an optimum near either end.
            rest = dict.fromkeys(phi + theta, 0.0)
            found += [
                rest | {"mu": mu * (1 - root), phi[0]: root, theta[0]: -root}
                for root in (0.9, -0.9)
            ]
        return found

    def rescale(self, values: Values, scale: float) -> None:
        """Turn `values` into those for returns `scale` times as large."""
        if self.constant:
            values["mu"] *= scale
        if self.risk == recursion.VARIANCE_RISK:
            values["premium"] /= scale
        elif self.risk == recursion.LOG_RISK:
            values["premium"] *= scale
            values["mu"] -= 2 * math.log(scale) * values["premium"]


def shocks_of(table: Floats, returns: Floats, first: int) -> Floats:
    """From day `first` on, under a mean that does not depend on the variance."""
    pending = np.empty((2, len(table) - 1))
    trace = np.empty((recursion.FILTER_ROWS, len(returns) - first))
    # The variance plays no part, so the cheapest form will do.
    recursion.open_sample(recursion.THRESHOLD, table, 0.0, returns, first, pending)
    recursion.run(recursion.THRESHOLD, recursion.NO_RISK, table, returns, pending, trace)
    shocks: Floats = trace[recursion.SHOCK]
    return shocks


def _lags(values: Floats, order: int) -> Floats:
    """A row for each lag, and a column for each of `values[order:]`."""
    return np.array([values[order - lag : -lag] for lag in range(1, order + 1)])


def _regress(explained: Floats, regressors: Floats) -> tuple[Floats, Floats]:
    solution = floats(np.linalg.lstsq(regressors @ regressors.T, regressors @ explained)[0])
    return solution, explained - solution @ regressors


def _hannan_rissanen(centred: Floats, order: int) -> Floats:
    """MA coefficients, with the residuals of a long autoregression standing in for the shocks."""
    long = min(round(10 * math.log10(len(centred))), len(centred) // 4)
    shocks = _regress(centred[long:], _lags(centred, long))[1]
    thetas = _regress(centred[long + order :], _lags(shocks, order))[0]
    return thetas if np.abs(np.roots([1, *thetas])).max() < 0.99 else np.zeros(order)
