"""How well the sample pins the parameters down: standard errors, and plausible other values."""

from collections.abc import Iterator

import numpy as np
from propcache import cached_property

from core.errors import FitError
from core.models.garch.estimation import GarchEstimate
from core.models.garch.likelihood import Likelihood
from core.models.garch.process import Process
from core.numerics.arrays import Floats, floats
from core.numerics.optimiser import Region
from core.statistics.autocorrelation import Coefficient

# Steps for differencing the gradient, in standard errors. A long one averages over kinks.
_SMOOTH_STEP, _KINKED_STEP = 1e-3, 1.0
_NUDGE = 1e-6
# Curvature below this, on a scale where each parameter's own is 1, is a flat ridge.
_FLAT = 1e-9


class Uncertainty:
    """Of an `estimate` for `returns`. Covariances are for the searched parameters.

    With H minus the Hessian and J the outer product of the daily scores, the plain covariance is
    H⁻¹ and the robust one is H⁻¹ J H⁻¹.

    References
    ----------
    Bollerslev and Wooldridge (1992), "Quasi-maximum likelihood estimation and inference in dynamic
    models with time-varying covariances".
    """

    def __init__(self, estimate: GarchEstimate, returns: Floats) -> None:
        self._point, self._scale = estimate.optimum.point, estimate.process.scale
        self._specification, self._returns = estimate.process.specification, returns
        self._region, likelihood = estimate.region, self._likelihood()
        with np.errstate(all="ignore"):  # steps past a bound are noticed, and not used
            self._outer = likelihood.information(self._point, ridge=0.0)
            self._curvature = self._minus_hessian(likelihood)

    def _likelihood(self) -> Likelihood:
        return Likelihood(self._specification, self._returns / self._scale)

    def _minus_hessian(self, likelihood: Likelihood) -> Floats:
        spec, point = self._specification, self._point
        steps = np.full(len(point), _SMOOTH_STEP)
        if spec.kinked:
            steps[: spec.mean_size] = _KINKED_STEP
        steps /= np.sqrt(1 + np.nan_to_num(np.diag(self._outer), posinf=0))
        here, rows = likelihood.evaluate(point)[1], []
        for step, nudge in zip(steps, np.diag(steps), strict=True):
            (low, before), (high, after) = map(likelihood.evaluate, (point - nudge, point + nudge))
            # Past a bound the likelihood may not exist. The difference is then one-sided.
            before, after = before if low > -np.inf else here, after if high > -np.inf else here
            rows.append((before - after) / (step * max(np.isfinite([low, high]).sum(), 1)))
        return floats(np.add(rows, np.transpose(rows)) / 2)

    def _inverse(self, directions: Floats) -> Floats | None:
        """The inverse curvature along these columns; None unless it bends down along them all."""
        curvature = directions.T @ self._curvature @ directions
        bends, finite = np.diag(curvature), np.isfinite(curvature + self._outer.sum()).all()
        if not (finite and len(bends) and bends.min() > 0):
            return None
        units = bends**-0.5
        curvature, directions = curvature * np.outer(units, units), directions * units
        if np.linalg.eigvalsh(curvature)[0] < _FLAT:
            return None
        return directions @ np.linalg.solve(curvature, directions.T)

    @cached_property
    def _free_inverse(self) -> Floats | None:
        """With whatever is on a bound held there, and whatever has no effect left out."""
        region, unit = self._region, np.eye(len(self._point))
        held = np.vstack(
            [region.rows[region.binding(self._point)], unit[np.diag(self._outer) < 1e-8]]
        )
        _, sizes, directions = np.linalg.svd(held)
        return self._inverse(directions[np.count_nonzero(sizes > 1e-9) :].T)

    def coefficients(self, *, robust: bool, unit: float) -> dict[str, Coefficient]:
        """The reported parameters, for returns multiplied by `unit`."""
        spec, point, scale = self._specification, self._point, unit * self._scale
        values, covariance = spec.reported(point, scale), self._free_inverse
        if covariance is None:
            return {name: Coefficient(value, None) for name, value in values.items()}
        if robust:
            covariance = covariance @ self._outer @ covariance

        def reported(nudge: Floats) -> Floats:
            return np.array(list(spec.reported(point + nudge, scale).values()))

        slopes = np.array([reported(n) - reported(-n) for n in _NUDGE * np.eye(len(point))])
        slopes /= 2 * _NUDGE
        variances = ((covariance @ slopes) * slopes).sum(axis=0)
        moves = variances > 1e-18 * np.square(slopes).sum(axis=0)
        return {
            name: Coefficient(value, float(variances[i]) ** 0.5 if moves[i] else None)
            for i, (name, value) in enumerate(values.items())
        }

    def _spread(self) -> Floats:
        """The robust covariance, with no parameter held if the likelihood allows."""
        if not (np.isfinite(self._outer).all() and self._outer.any()):
            text = "These estimates have no interval. Try a simpler model."
            raise FitError(text, code="no_interval")
        unit = np.eye(len(self._point))
        inverse = self._inverse(unit)
        inverse = self._free_inverse if inverse is None else inverse
        if inverse is None:  # a flat ridge, along which the scores still give a measure
            return floats(np.linalg.pinv(self._outer + unit, hermitian=True))
        return inverse @ self._outer @ inverse

    def plausible(
        self, count: int, generator: np.random.Generator
    ) -> Iterator[tuple[Process, Floats]]:
        """Processes drawn from the estimates' robust normal distribution, with their residuals."""
        spec, point, likelihood = self._specification, self._point, self._likelihood()
        sizes, axes = np.linalg.eigh(self._spread())
        sizes = np.maximum(sizes, 1e-12 * sizes[-1])
        precision = (axes / sizes) @ axes.T
        # Draws cut off at a persistence of 1 would lose the upper end of the interval.
        hard = [not limit.soft for limit in spec.limits[: len(self._region.floors)]]
        region = Region(self._region.rows[hard], self._region.floors[hard])
        # Each draw has its mirror image, so the interval is not off centre by chance.
        draws = generator.standard_normal(((count + 1) // 2, len(point))) * np.sqrt(sizes) @ axes.T
        for step in np.vstack([draws, -draws])[:count]:
            with np.errstate(all="ignore"):
                likelihood.filter(region.towards(point, point + step, precision))
                residuals = likelihood.standardised()
                usable = np.isfinite(residuals.dot(residuals))
            if usable:
                state = likelihood.table.copy(), likelihood.pending.copy()
                yield Process(spec, *state, self._scale), residuals
