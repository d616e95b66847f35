"""Tail fits beside scipy.stats, and the coverage of the extreme-value models' intervals."""

import argparse
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import stats

from benchmarks.harness import Race, best_time, print_races, print_table, reference_returns
from core.arrays import Floats
from core.distributions.student import Student
from core.errors import FitError
from core.extremes.blocks import block_starts
from core.extremes.estimate import Estimate, estimate_extreme_value, estimate_pareto
from core.extremes.profile import var_profile
from core.models.gev import GevFit
from core.models.pot import PotFit
from core.models.registry import parse_model
from core.risk import INTERVAL_LEVEL, estimation_interval
from core.simulation.chunks import generator

_MODELS = (
    "gev",
    "pot",
    "pot:quantile=0.95",
    "tail-index",
    "tail-index:estimator=moments",
    "tail-index:estimator=pickands",
)
_CONFIDENCE = 0.99


def _agreement(ours: Estimate, xi: float, log_likelihood: float) -> str:
    return (
        f"ξ {ours.xi:.4f} and {xi:.4f}; "
        f"log-likelihood {ours.log_likelihood:.3f} and {log_likelihood:.3f}"
    )


def _pareto_race(losses: Floats, threshold: float) -> Race:
    beyond = losses[losses > threshold]
    peer = stats.genpareto.fit(beyond, floc=threshold)
    ours = estimate_pareto(np.sort(beyond), threshold)
    return Race(
        f"GPD fit, {len(beyond)} excesses",
        "scipy.stats",
        best_time(lambda: estimate_pareto(np.sort(beyond), threshold), 50),
        best_time(lambda: stats.genpareto.fit(beyond, floc=threshold)),
        20,
        _agreement(ours, peer[0], stats.genpareto.logpdf(beyond, *peer).sum()),
    )


def _extreme_value_race(maxima: Floats) -> Race:
    peer = stats.genextreme.fit(maxima)
    ours = estimate_extreme_value(maxima)
    return Race(
        f"GEV fit, {len(maxima)} maxima",
        "scipy.stats",
        best_time(lambda: estimate_extreme_value(maxima), 50),
        best_time(lambda: stats.genextreme.fit(maxima)),
        20,
        _agreement(ours, -peer[0], stats.genextreme.logpdf(maxima, *peer).sum()),
    )


def races() -> Iterator[Race]:
    returns = reference_returns("CAC40")[-3_500:]
    yield _pareto_race(returns.losses, 0.015)
    yield _extreme_value_race(np.maximum.reduceat(returns.losses, block_starts(returns, "month")))


def coverage(name: str, size: int, samples: int) -> list[str]:
    """How often the intervals hold the true figures of independent Student returns, ν = 4."""
    law, model = Student(4), parse_model(name)
    var, es = law.quantile(_CONFIDENCE), law.expected_shortfall(_CONFIDENCE)
    # Of VaR, ES and the profile. A sample that gives no interval counts as a miss.
    held = np.zeros(3)
    for sample in range(samples):
        fit = model.fit(law.sample(size, generator(sample, size)), seed=sample)
        with suppress(FitError):
            found = estimation_interval(fit, _CONFIDENCE)
            held[:2] += found.var[0] <= var <= found.var[1], found.es[0] <= es <= found.es[1]
            if isinstance(fit, PotFit | GevFit):
                tail = fit.peaks if isinstance(fit, PotFit) else fit.maxima
                profile = var_profile(tail, _CONFIDENCE, INTERVAL_LEVEL)
                held[2] += profile.low <= var <= profile.high
    return [f"`{name}`", f"{size:,}", *(f"{each / samples:.0%}" if each else "–" for each in held)]


def main(samples: int = 50) -> None:
    print_races(races())
    print(f"Coverage of 90% intervals at α = 99%, over {samples} samples:\n")
    rows = (coverage(name, size, samples) for name in _MODELS for size in (1_000, 4_000))
    print_table(["Model", "Returns", "VaR", "ES", "VaR by profile"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=50, help="for each row of coverage")
    main(parser.parse_args().samples)
