"""Maximum likelihood for Student's distribution and for Hansen's skewed one.

The search runs over (mode, log scale, 1/ν, λ) on standardised values. Unlike Hansen's mean and
variance, these exist for every ν, and the likelihood is nearly quadratic in them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from core.distributions.base import Scaled
from core.distributions.skew_student import UnscaledSkewStudent
from core.distributions.student import UnscaledStudent
from core.errors import FitError
from core.messages import Message
from core.numerics.arrays import Floats, floats
from core.numerics.kernel import vector_kernel
from core.numerics.optimiser import Region, maximise
from core.statistics.outcome import Outcome, Verdict

LOWEST_NU, HIGHEST_NU, MOST_SKEW = 0.5, 500.0, 0.99

# Only tied values can drive the scale this far below the mean absolute deviation.
_SMALLEST_LOG_SCALE = -16.0
_LOWS = np.array([-1e6, _SMALLEST_LOG_SCALE, 1 / HIGHEST_NU, -MOST_SKEW])
_HIGHS = np.array([1e6, 5.0, 1 / LOWEST_NU, MOST_SKEW])
_REGIONS = {
    size: Region(np.vstack([np.eye(size), -np.eye(size)]), np.append(_LOWS[:size], -_HIGHS[:size]))
    for size in (3, 4)
}
_TOLERANCE = 1e-8
_ON_BOUND = 1e-6
_MANY_TIES = 0.1


@dataclass(frozen=True, kw_only=True)
class StudentEstimate:
    """The distribution of `location + scale * T`: Student's t, its halves scaled by `1 ± skew`."""

    location: float
    scale: float
    nu: float
    # None for the symmetric distribution.
    skew: float | None
    count: int
    log_likelihood: float = math.nan
    warnings: tuple[Message, ...] = ()

    @property
    def loss_distribution(self) -> Scaled:
        """The distribution of minus the values."""
        nu, skew = self.nu, self.skew
        distribution = UnscaledStudent(nu) if skew is None else UnscaledSkewStudent(nu, -skew)
        return distribution.scaled(-self.location, self.scale)

    @property
    def parameters(self) -> dict[str, float]:
        """Hansen's mean μ and deviation σ where they exist, and the distribution's own."""
        nu, skew, moments = self.nu, self.skew or 0.0, {}
        shift = UnscaledSkewStudent(nu, skew).raw_mean if nu > 1 else 0.0
        if nu > 1 or self.skew is None:
            moments["mu"] = self.location + self.scale * shift
        if nu > 2:
            moments["sigma"] = self.scale * math.sqrt(nu / (nu - 2) * (1 + 3 * skew**2) - shift**2)
        if self.skew is None:
            return moments | {"nu": nu, "scale": self.scale}
        return moments | {"nu": nu, "lambda": skew, "mode": self.location, "scale": self.scale}

    @property
    def standard_errors(self) -> dict[str, float]:
        """From Fisher's information, by the delta method. One on a bound has none."""
        found, step = self.parameters, 1e-6
        variances = dict.fromkeys(found, 0.0)
        for direction in self._error_directions():
            # Towards a higher ν, so that no moment ceases to exist on the way.
            moved = self._moved(direction * math.copysign(step, -direction[2])).parameters
            for name, value in found.items():
                variances[name] += ((moved[name] - value) / step) ** 2
        return {name: math.sqrt(v) for name, v in variances.items() if name not in self.on_bound}

    def plausible(self, count: int, generator: np.random.Generator) -> Iterator[StudentEstimate]:
        """Draws from the estimate's normal sampling distribution, held within the bounds."""
        directions = self._error_directions()
        for shocks in generator.standard_normal((count, len(directions))):
            moved = self._moved(shocks @ directions)
            skew = moved.skew and min(max(moved.skew, -MOST_SKEW), MOST_SKEW)
            nu = moved.nu if 0 < moved.nu < HIGHEST_NU else HIGHEST_NU
            yield replace(moved, nu=nu, skew=skew)

    @property
    def on_bound(self) -> set[str]:
        free_nu = LOWEST_NU + _ON_BOUND < self.nu < HIGHEST_NU * (1 - _ON_BOUND)
        free = {"nu": free_nu, "lambda": abs(self.skew or 0) < MOST_SKEW - _ON_BOUND}
        return {name for name, is_free in free.items() if not is_free}

    def point(self, centre: float, unit: float) -> Floats:
        """The searched parameters, for values of `(x - centre) / unit`."""
        point = [(self.location - centre) / unit, math.log(self.scale / unit), 1 / self.nu]
        return np.array(point if self.skew is None else [*point, self.skew])

    def _error_directions(self) -> Floats:
        """Rows that, weighted by independent standard normals, give the estimation error."""
        information = self.count * _information(self.point(self.location, self.scale))
        return floats(np.linalg.inv(np.linalg.cholesky(information)))

    def _moved(self, step: Floats) -> StudentEstimate:
        point = self.point(self.location, self.scale) + step
        return _estimate_at(point, self.location, self.scale, self.count)


def _estimate_at(point: Floats, centre: float, unit: float, count: int) -> StudentEstimate:
    mode, log_scale, tail_index, *skew = point.tolist()
    return StudentEstimate(
        location=centre + unit * mode,
        scale=unit * math.exp(log_scale),
        nu=1 / tail_index,
        skew=skew[0] if skew else None,
        count=count,
    )


@vector_kernel
def _sums(
    values: Floats, mode: float, left: float, right: float, bases: Floats
) -> tuple[float, float, float]:
    """With u the distance from the mode times its half's factor, fill `bases` with 1 + u²."""
    by_mode = by_scale = by_skew = 0.0
    for i in range(len(values)):
        gap = values[i] - mode
        factor = left if gap < 0 else right
        u = gap * factor
        base = 1 + u * u
        pull = u / base
        bases[i] = base
        by_mode += pull * factor
        by_scale += pull * u
        by_skew += pull * abs(u) * factor
    return by_mode, by_scale, by_skew


def _information(point: Floats) -> Floats:
    """Fisher's information in one observation."""
    _, log_scale, tail_index, *rest = point.tolist()
    nu, scale, skew = 1 / tail_index, math.exp(log_scale), rest[0] if rest else 0.0
    weight = (nu + 1) / (nu + 3) / (1 - skew**2)
    mode_skew = 4 * UnscaledStudent(nu).peak * weight / scale
    scale_tail = 2 * nu**2 / ((nu + 1) * (nu + 3))
    trigammas = float(special.zeta(2, nu / 2) - special.zeta(2, (nu + 1) / 2))
    tail = nu**4 * (trigammas / 4 - (nu + 5) / (2 * nu * (nu + 1) * (nu + 3)))
    whole = [
        [weight / scale**2, 0, 0, mode_skew],
        [0, 2 * nu / (nu + 3), scale_tail, 0],
        [0, scale_tail, tail, 0],
        [mode_skew, 0, 0, 3 * weight],
    ]
    return np.array([row[: len(point)] for row in whole[: len(point)]])


class _StudentLikelihood:
    def __init__(self, values: Floats) -> None:
        self._values, self._bases = values, np.empty(len(values))

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        mode, log_scale, tail_index, *rest = point.tolist()
        nu, skew, count = 1 / tail_index, rest[0] if rest else 0.0, len(self._values)
        width = math.exp(log_scale) * math.sqrt(nu)
        factors = 1 / (width * (1 - skew)), 1 / (width * (1 + skew))
        by_mode, by_scale, by_skew = _sums(self._values, mode, *factors, self._bases)
        logs = float(np.log(self._bases, self._bases).sum())
        value = count * (math.log(UnscaledStudent(nu).peak) - log_scale) - (nu + 1) / 2 * logs
        by_log_scale = (nu + 1) * by_scale - count
        digammas = float(special.digamma((nu + 1) / 2) - special.digamma(nu / 2))
        by_nu = (count * digammas - logs + by_log_scale / nu) / 2
        slopes = [(nu + 1) * by_mode, by_log_scale, -nu * nu * by_nu, (nu + 1) * by_skew * width]
        return value, np.array(slopes[: len(point)])

    def information(self, point: Floats) -> Floats:
        return len(self._values) * _information(point)


def fit_student(
    values: Floats, *, skewed: bool = False, start: StudentEstimate | None = None
) -> StudentEstimate:
    """The Student distribution that maximises the likelihood of `values`.

        f(x) ∝ (1 + u² / ν)^(-(ν + 1) / 2) / scale,   u = (x - mode) / (scale (1 ± λ))

    The sign is + above the mode, and - below it.

    Parameters
    ----------
    values
        The sample, taken as independent.
    skewed
        Whether λ is estimated, or 0.
    start
        A fit to similar values. It only speeds the search.

    References
    ----------
    Hansen (1994), "Autoregressive conditional density estimation".
    """
    count, size = len(values), 4 if skewed else 3
    centre = float(np.partition(values, count // 2)[count // 2])
    unit = float(np.abs(values - centre).mean())
    tied = int(np.count_nonzero(values == centre)) / count
    # From this share of ties on, a spike on them has an infinite likelihood.
    if tied >= LOWEST_NU / (1 + LOWEST_NU):
        raise FitError(
            f"{tied:.0%} of the returns are identical, so a Student distribution would collapse "
            "onto them. Check for stale prices, or use the historical method.",
            code="tied_returns",
            share=tied,
        )
    likelihood, region = _StudentLikelihood((values - centre) / unit), _REGIONS[size]
    starts = [np.array([0, 0, 0.25, 0])[:size], np.array([0, -2, 1.0, 0])[:size]]
    if start is not None and (start.skew is not None) == skewed:
        starts.insert(0, np.clip(start.point(centre, unit), _LOWS[:size], _HIGHS[:size]))
    for point in starts:
        optimum = maximise(likelihood, region, point, _TOLERANCE)
        if optimum.converged and optimum.point[1] > _SMALLEST_LOG_SCALE + 1:
            estimate = _estimate_at(optimum.point, centre, unit, count)
            value = optimum.value - count * math.log(unit)
            return replace(estimate, log_likelihood=value, warnings=(*_warnings(estimate, tied),))
    raise FitError(
        "The Student likelihood has no clear maximum on these returns. Check for repeated "
        "values, or use the historical method.",
        code="not_converged",
    )


def skew_test(symmetric: StudentEstimate, skewed: StudentEstimate) -> Outcome:
    """The likelihood-ratio test of λ = 0: twice the gain in log-likelihood, against χ²(1)."""
    ratio = max(2 * (skewed.log_likelihood - symmetric.log_likelihood), 0.0)
    heavier = "losses" if (skewed.skew or 0) < 0 else "gains"
    return Outcome.chi_square(
        "Likelihood ratio of the skew",
        ratio,
        1,
        test="likelihood_ratio",
        rejected=(Verdict.EFFECT_FOUND, f"The skew is real: {heavier} have the longer tail."),
        not_rejected="The skew could be chance: the symmetric distribution fits as well.",
    )


def _warnings(estimate: StudentEstimate, tied: float) -> Iterator[Message]:
    nu = estimate.nu
    if "nu" in estimate.on_bound:
        reason = "heavier than it can describe, so the figures may be too low"
        if nu > 2:
            reason = "no heavier than the normal distribution's, so the figures are nearly Gaussian"
        text = f"ν sits at its bound of {nu:.4g}: the returns' tails are {reason}."
        yield Message(text, code="parameter_on_bound", parameter="nu")
    if nu <= 2:
        text = f"With ν = {nu:.2f} the fitted distribution has no variance, so ES is unsteady."
        yield Message(text, code="infinite_variance", nu=nu)
    if "lambda" in estimate.on_bound:
        yield Message(
            f"The skew λ sits at its bound of {estimate.skew:.2f}: the distribution has only one "
            "tail, and understates any move the other way.",
            code="parameter_on_bound",
            parameter="lambda",
        )
    if tied >= _MANY_TIES:
        yield Message(
            f"{tied:.0%} of the returns are identical, which makes the fitted tails too heavy. "
            "Check for stale prices.",
            code="tied_returns",
            share=tied,
        )
