"""The GARCH engine beside `arch`: speed, scaling, and the height of the likelihood.

With `--grid`, every shared specification is fitted to every series, which takes some minutes.
"""

import sys
import time
import tracemalloc
from collections.abc import Iterator
from itertools import product

import numpy as np

from benchmarks.arch_twin import (
    SHARED_DISTRIBUTIONS,
    SHARED_MEANS,
    SHARED_VARIANCES,
    fit_twin,
    log_likelihood,
)
from benchmarks.harness import Race, best_time, print_races, print_table, reference_returns
from core.distributions.empirical import Simulated
from core.market.returns import Returns, as_loss
from core.models.garch.estimation import forget_searches
from core.models.garch.fit import GarchFit
from core.models.garch.model import Garch
from core.models.registry import parse_model

SERIES = ("CAC40", "DAX", "SP500", "GOLD_FUT", "EURUSD", "TLT", "AAPL", "MSFT", "GOOG")
SPECIFICATIONS = [
    f"garch:{mean},{variance},innovation={distribution}"
    for mean, variance, distribution in product(
        SHARED_MEANS, SHARED_VARIANCES, SHARED_DISTRIBUTIONS
    )
    if not ("in-mean" in mean and "aparch" in variance)  # arch has no such pair
]
GARCH_T = Garch(mean="constant", innovation="student")
GJR_SKEWED = Garch(mean="constant", variance="gjr", innovation="skew-student")
DAYS, WINDOW, REFITS, PATHS, HORIZON = 3_500, 1_000, 500, 100_000, 10
# Prime to the number of means, variances and distributions, so that each of them gets its turn.
STRIDE = 7


def fresh_fit(model: Garch, returns: Returns) -> GarchFit:
    forget_searches()
    return model.fit(returns)


def fit_race(work: str, model: Garch, returns: Returns, target: float, repeats: int) -> Race:
    gap = model.fit(returns).log_likelihood - log_likelihood(fit_twin(model, returns.values))
    ours = best_time(lambda: fresh_fit(model, returns), 5 * repeats)
    peer = best_time(lambda: fit_twin(model, returns.values), repeats)
    return Race(work, "arch", ours, peer, target, f"log-likelihood {gap:+.5f}")


def other_fits_race(returns: Returns, specifications: list[str]) -> Race:
    races = [fit_race(each, parse_model(each), returns, 5, 1) for each in specifications]
    slowest = min(races, key=lambda race: race.peer_seconds / race.our_seconds)
    work = f"The least gain among {len(races)} shared specifications: `{slowest.work}`"
    return Race(work, "arch", slowest.our_seconds, slowest.peer_seconds, 5, slowest.agreement)


def refit_race(returns: Returns) -> Race:
    windows = [returns[start : start + WINDOW] for start in range(REFITS)]

    def ours() -> list[float]:
        forget_searches()
        fit, heights = None, []
        for window in windows:
            fit = GARCH_T.fit(window, previous=fit)
            heights.append(fit.log_likelihood)
        return heights

    started, start, heights = time.perf_counter(), None, []
    for window in windows:
        result = fit_twin(GARCH_T, window.values, start)
        start = result.params.to_numpy()
        heights.append(log_likelihood(result))
    peer = time.perf_counter() - started
    agreement = f"log-likelihood at worst {np.min(np.subtract(ours(), heights)):+.5f}"
    work = f"{REFITS} daily refits of GARCH-t, window {WINDOW:,}"
    return Race(work, "arch, warm-started", best_time(ours), peer, 100, agreement)


def path_race(returns: Returns, tail: str, method: str, target: float) -> Race:
    fit = GARCH_T.with_options({"tail": tail, "paths": PATHS}).fit(returns)
    twin = fit_twin(GARCH_T, returns.values)

    def peer() -> Simulated:
        forecast = twin.forecast(
            horizon=HORIZON, method=method, simulations=PATHS, random_state=np.random.RandomState(1)
        )
        return Simulated.of(as_loss(forecast.simulations.values[-1].sum(axis=1) / 100))

    distribution = fit.distribution(HORIZON)
    agreement = (
        f"VaR {distribution.quantile(0.99):.4f} and {peer().quantile(0.99):.4f}, "
        f"each ± {distribution.simulation_errors(0.99)[0]:.4f}"
    )
    work = f"{PATHS:,} GARCH-t paths of {HORIZON} days, by {method}"
    ours = best_time(lambda: fit.distribution(HORIZON), 15)
    return Race(work, "arch", ours, best_time(peer), target, agreement)


def scaling_rows(returns: Returns) -> Iterator[list[str]]:
    fit = GARCH_T.fit(returns)
    days = fit.process.paths(1).step(
        fit.process.innovation.sample(10 * DAYS, np.random.default_rng(1))[:, None]
    )
    short, long = Returns.of(days[:DAYS, 0]), Returns.of(days[:, 0])
    many = GARCH_T.with_options({"paths": 10 * PATHS}).fit(returns)
    pairs = {
        f"Days fitted, from {DAYS:,}": (
            lambda: fresh_fit(GARCH_T, short),
            lambda: fresh_fit(GARCH_T, long),
        ),
        f"Paths, from {PATHS:,}": (
            lambda: fit.distribution(HORIZON),
            lambda: many.distribution(HORIZON),
        ),
        f"Days simulated, from {HORIZON}": (
            lambda: fit.distribution(HORIZON),
            lambda: fit.distribution(10 * HORIZON),
        ),
    }
    for name, (small, large) in pairs.items():
        peaks = []
        for work in (small, large):
            tracemalloc.start()
            work()
            peaks.append(f"{tracemalloc.get_traced_memory()[1] / 2**20:.1f} MB")
            tracemalloc.stop()
        yield [name, f"{best_time(large) / best_time(small):.1f}×", *peaks]


def likelihood_rows(whole_grid: bool) -> Iterator[list[str]]:
    stride = 1 if whole_grid else 4 * STRIDE + 1
    for turn, name in enumerate(SERIES):
        returns, gaps = reference_returns(name), []
        for model in map(parse_model, SPECIFICATIONS[3 * turn % stride :: stride]):
            peer = log_likelihood(fit_twin(model, returns.values))
            gaps.append(model.fit(returns).log_likelihood - peer)
        lower, higher = sum(gap < -0.05 for gap in gaps), sum(gap > 0.05 for gap in gaps)
        yield [name, str(len(gaps)), f"{min(gaps):+.4f}", str(lower), str(higher)]


def main() -> None:
    whole_grid = "--grid" in sys.argv
    returns = reference_returns("CAC40")[-DAYS:]
    print_races(
        [
            fit_race(f"GARCH-t fit, {DAYS:,} days", GARCH_T, returns, 15, 5),
            fit_race(f"GJR-skewed-t fit, {DAYS:,} days", GJR_SKEWED, returns, 15, 5),
            other_fits_race(returns, SPECIFICATIONS[:: 1 if whole_grid else STRIDE]),
            refit_race(returns),
            path_race(returns, "model", "simulation", 5),
            path_race(returns, "empirical", "bootstrap", 10),
        ]
    )
    header = ["Ten times the", "Time", "Peak memory before", "Peak memory after"]
    print_table(header, scaling_rows(returns))
    header = ["Series", "Fits", "Worst log-likelihood gap to arch", "0.05 lower", "0.05 higher"]
    print_table(header, likelihood_rows(whole_grid))


if __name__ == "__main__":
    main()
