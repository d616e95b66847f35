"""Multi-asset Monte Carlo beside NumPy and SciPy, and its memory at 200 assets."""

import math
import multiprocessing
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import psutil

from benchmarks.harness import Race, best_time, print_races, print_table
from core.market.returns import Assets, Returns
from core.models.multivariate.normal import McNormal
from core.models.multivariate.student import McStudent
from core.models.multivariate.t_copula import TCopula

PATHS, CONFIDENCE, MOST_MEGABYTES = 1_000_000, 0.99, 500


def portfolio(size: int, days: int = 2_500) -> Returns:
    """Seeded heavy-tailed returns with one common factor, held in equal weights."""
    random = np.random.default_rng(0)
    moves = random.standard_normal((days, 1)) + random.standard_normal((days, size))
    simple = 0.0003 + moves * random.uniform(0.004, 0.01, size) / np.sqrt(
        random.chisquare(5, (days, 1)) / 5
    )
    assets = Assets(tuple(map(str, range(size))), np.full(size, 1 / size), simple)
    return Returns(simple @ assets.weights, np.arange(days), "simple", assets=assets)


def race(
    fit, peer: str, scenarios: Callable[[np.random.Generator], np.ndarray], target: float
) -> Race:
    """Both sides go from the same fitted parameters to the VaR."""
    answers = []

    def theirs() -> None:
        losses = -(scenarios(np.random.default_rng(1)) @ fit.assets.weights)
        answers.append(np.quantile(losses, CONFIDENCE, method="inverted_cdf"))

    start = time.perf_counter()
    theirs()
    first = time.perf_counter() - start
    peer_seconds = first if first > 5 else best_time(theirs)
    our_seconds = best_time(lambda: fit.distribution().quantile(CONFIDENCE))
    distribution = fit.distribution()
    var, error = (
        distribution.quantile(CONFIDENCE),
        math.sqrt(2) * distribution.simulation_errors(CONFIDENCE)[0],
    )
    agreement = (
        f"VaR {var:.4%} and {answers[0]:.4%}: {abs(var - answers[0]) / error:.1f} errors apart"
    )
    work = f"`{fit.model.name}`, {PATHS:,} scenarios of {len(fit.assets.names)} assets"
    return Race(work, peer, our_seconds, peer_seconds, target, agreement)


def races() -> Iterator[Race]:
    from scipy import stats

    returns = portfolio(10)
    rows = returns.assets.simple_returns
    mean, covariance = rows.mean(axis=0), np.cov(rows.T)

    def normal(random: np.random.Generator) -> np.ndarray:
        return random.multivariate_normal(mean, covariance, PATHS)

    yield race(McNormal(paths=PATHS).fit(returns), "NumPy `multivariate_normal`", normal, 2)

    def student(random: np.random.Generator) -> np.ndarray:
        return mean + (normal(random) - mean) * np.sqrt(4 / random.chisquare(6, (PATHS, 1)))

    yield race(McStudent(paths=PATHS, nu=6).fit(returns), "The same over a χ²", student, 2)

    fit = TCopula(paths=PATHS).fit(returns)
    correlation, nu = fit.joint.dependence()
    margins = [[each.parameters[name] for each in fit.margins] for name in ("nu", "mu", "scale")]

    def copula(random: np.random.Generator) -> np.ndarray:
        variates = stats.multivariate_t(shape=correlation, df=nu).rvs(PATHS, random)
        return stats.t.ppf(stats.t.cdf(variates, nu), *margins)

    yield race(fit, "SciPy `t.cdf`, then `t.ppf`", copula, 10)


def measure_memory(kind) -> list[str]:
    """Run in a fresh process, whose resident memory, Python's own included, is watched."""
    returns, process, peak = portfolio(200), psutil.Process(), 0
    start = time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(lambda: kind(paths=PATHS).fit(returns).distribution())
        while not work.done():
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.002)
    seconds, megabytes = time.perf_counter() - start, peak / 1e6
    return [
        f"`{kind.name}`, {len(work.result().ordered):,} scenarios of 200 assets",
        f"{seconds:.1f} s",
        f"{megabytes:.0f} MB",
        f"{MOST_MEGABYTES} MB" + " (missed)" * (megabytes >= MOST_MEGABYTES),
    ]


def main() -> None:
    print_races(races())
    fresh = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool:
        rows = pool.map(measure_memory, (McNormal, McStudent, TCopula))
        print_table(["Work", "Fit and simulation", "Peak memory of the process", "Target"], rows)


if __name__ == "__main__":
    main()
