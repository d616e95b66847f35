"""The mean equation: zero, a constant, ARMA terms, or a premium for risk."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, floats
from core.volatility import recursion
from core.volatility.parts import Parameter, Values, lagged

RISKS = {
    "volatility": recursion.VOLATILITY_RISK,
    "variance": recursion.VARIANCE_RISK,
    "log": recursion.LOG_RISK,
}

UNIT_ROOT = (
    "The mean equation has a unit root, so its estimates are doubtful. Check that these are "
    "returns and not prices, or choose a simpler mean."
)


@dataclass(frozen=True)
class Mean:
    """The likelihood is conditional on the first `ar` returns, and on zero shocks before them."""

    constant: bool = True
    ar: int = 0
    ma: int = 0
    risk: int = recursion.NO_RISK

    def parameters(self) -> list[Parameter]:
        found = [Parameter("mu", 0, recursion.MU, -math.inf, math.inf)] * self.constant
        for name, column, order in (
            ("phi", recursion.AR, self.ar),
            ("theta", recursion.MA, self.ma),
        ):
            for lag, each in enumerate(lagged(name, order), 1):
                # No polynomial with its roots outside the unit circle has a larger coefficient.
                most = 0.9999 * math.comb(order, lag)
                found.append(Parameter(each, lag, column, -most, most, UNIT_ROOT, UNIT_ROOT))
        if self.risk != recursion.NO_RISK:
            found.append(Parameter("premium", 0, recursion.PREMIUM, -math.inf, math.inf))
        return found

    def least_squares(self, returns: Floats) -> tuple[list[float], Floats]:
        """The constant and the AR coefficients by least squares, and their residuals."""
        if not self.ar:
            mean = float(np.add.reduce(returns)) / len(returns) if self.constant else 0.0
            return [mean], returns - mean
        regressors = np.ones((self.ar + 1, len(returns) - self.ar))
        for lag in range(1, self.ar + 1):
            regressors[lag] = returns[self.ar - lag : -lag]
        explained = returns[self.ar :]
        solution = floats(np.linalg.lstsq(regressors @ regressors.T, regressors @ explained)[0])
        return solution.tolist(), explained - solution @ regressors

    def starts(self, least_squares: list[float]) -> list[Values]:
        """The first is the usual one. Parameters that are left out start at 0."""
        mu, *slopes = least_squares
        phi, theta = lagged("phi", self.ar), lagged("theta", self.ma)
        found = [{"mu": mu} | dict(zip(phi, slopes, strict=True))]
        if phi and theta:
            # Roots that cancel make a long ridge, with a peak near either end.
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
