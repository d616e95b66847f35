"""Tail fits beside scipy.stats, and the coverage of the extreme-value models' intervals."""

import argparse
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import stats

from benchmarks.harness import Race, best_time, print_races, print_table, reference_returns
from core.distributions.base import LossDistribution
from core.distributions.empirical import Empirical
from core.distributions.student import Student
from core.errors import FitError
from core.measures.risk import INTERVAL_COVERAGE, estimation_interval
from core.models.extremes.blocks import block_starts
from core.models.extremes.estimate import TailEstimate, estimate_extreme_value, estimate_pareto
from core.models.extremes.gev import Gev
from core.models.extremes.pot import Pot
from core.models.extremes.profile import var_profile
from core.models.registry import parse_model
from core.numerics.arrays import Floats
from core.numerics.streams import generator

_MODELS = (
    "gev",
    "pot",
    "pot:quantile=0.95",
    "tail-index",
    "tail-index:estimator=moments",
    "tail-index:estimator=pickands",
)
_ON_CLUSTERS = ("historical", "gev", "gev:extremal_index=auto", "pot", "tail-index")
_CONFIDENCE = 0.99
_BURN_IN = 500


def _agreement(ours: TailEstimate, xi: float, log_likelihood: float) -> str:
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


def independent(size: int, samples: int) -> tuple[list[Floats], LossDistribution]:
    """Samples of Student losses with ν = 4, and their distribution."""
    distribution = Student(4)
    return [
        distribution.sample(size, generator(sample, size)) for sample in range(samples)
    ], distribution


def clustered(size: int, samples: int) -> tuple[list[Floats], LossDistribution]:
    """Samples of a GARCH(1,1) process like a stock index's, and its long-run distribution."""
    losses = generator(0).standard_normal((_BURN_IN + size, max(samples, 1_000)))
    variances = np.ones(losses.shape[1])
    for day in losses:
        day *= np.sqrt(variances)
        variances = 0.02 + 0.1 * day**2 + 0.88 * variances
    return list(losses[_BURN_IN:, :samples].T), Empirical.of(losses[_BURN_IN:].ravel())


def coverage(name: str, samples: list[Floats], distribution: LossDistribution) -> list[str]:
    """How often each interval holds the truth. A sample that gives none counts as a miss."""
    var, es = distribution.quantile(_CONFIDENCE), distribution.expected_shortfall(_CONFIDENCE)
    held = np.zeros(3)
    for seed, losses in enumerate(samples):
        fit = parse_model(name).fit(-losses, seed=seed)
        with suppress(FitError):
            found = estimation_interval(fit, _CONFIDENCE)
            held[:2] += found.var[0] <= var <= found.var[1], found.es[0] <= es <= found.es[1]
            if isinstance(fit.model, Pot | Gev):
                profile = var_profile(fit.tail, _CONFIDENCE, INTERVAL_COVERAGE)
                held[2] += profile.low <= var <= profile.high
    return [f"{each / len(samples):.0%}" if each else "–" for each in held]


def coverage_rows(samples: int) -> Iterator[list[str]]:
    cases = [(independent, 1_000, _MODELS), (independent, 4_000, _MODELS)]
    for draw, size, names in [*cases, (clustered, 4_000, _ON_CLUSTERS)]:
        drawn = draw(size, samples)
        for name in names:
            yield [f"{size:,}, {draw.__name__}", f"`{name}`", *coverage(name, *drawn)]


def main(samples: int = 40) -> None:
    print_races(races())
    print(f"Coverage of 90% intervals at α = 99%, over {samples} samples:\n")
    print_table(["Returns", "Model", "VaR", "ES", "VaR by profile"], coverage_rows(samples))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=40, help="for each row of coverage")
    main(parser.parse_args().samples)
