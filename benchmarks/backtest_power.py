"""How often each test rejects the true model and four wrong ones, by seeded simulation."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from benchmarks.harness import print_table
from core.backtest.evaluation import Evaluation
from core.backtest.history import ForecastHistory
from core.distributions.forecasts import Forecasts, ScaledForecasts
from core.distributions.normal import Normal
from core.numerics.arrays import Floats

# Losses, and the volatility that a normal model forecast for them.
Scenario = Callable[[np.random.Generator, int], tuple[Floats, Floats]]


def evaluation_of(losses: Floats, forecasts: Forecasts, confidence: float) -> Evaluation:
    days, var = np.arange(1, len(losses) + 1), forecasts.quantile(confidence)
    return Evaluation(ForecastHistory(days, losses, var, confidence, distributions=forecasts))


def _volatility(draw: np.random.Generator, days: int) -> Floats:
    """Log volatility with a half-life of about two weeks."""
    memory = 0.95 ** np.arange(100)
    shocks = draw.standard_normal(days + len(memory) - 1)
    return np.exp(0.15 * np.convolve(shocks, memory, "valid"))


def right(draw: np.random.Generator, days: int) -> tuple[Floats, Floats]:
    volatility = _volatility(draw, days)
    return volatility * draw.standard_normal(days), volatility


def too_narrow(draw: np.random.Generator, days: int) -> tuple[Floats, Floats]:
    losses, volatility = right(draw, days)
    return 1.2 * losses, volatility


def heavy_tailed(draw: np.random.Generator, days: int) -> tuple[Floats, Floats]:
    volatility = _volatility(draw, days)
    return volatility * draw.standard_t(4, days) / np.sqrt(2), volatility


def blind_to_volatility(draw: np.random.Generator, days: int) -> tuple[Floats, Floats]:
    losses, _ = right(draw, days)
    return losses, np.full(days, losses.std())


def broken_halfway(draw: np.random.Generator, days: int) -> tuple[Floats, Floats]:
    losses, volatility = right(draw, days)
    return losses * np.where(np.arange(days) < days // 2, 1, 1.4), volatility


SCENARIOS = {
    "Right": right,
    "Losses 20% wider": too_narrow,
    "Student-4 losses": heavy_tailed,
    "Blind to volatility": blind_to_volatility,
    "40% wider from halfway": broken_halfway,
}


def rejection_rates(
    scenario: Scenario, days: int, confidence: float, runs: int, seed: int = 1
) -> dict[str, float]:
    """By test key, the share of seeded histories in which the test rejects."""
    draw, rejections = np.random.default_rng(seed), Counter[str]()
    for _ in range(runs):
        losses, volatility = scenario(draw, days)
        forecasts = ScaledForecasts(Normal(), np.zeros(days), volatility)
        tests = evaluation_of(losses, forecasts, confidence).tests
        rejections.update({key: int(outcome.rejected) for key, outcome in tests.items()})
    return {key: count / runs for key, count in rejections.items()}


def main() -> None:
    for days, confidence in ((250, 0.99), (1_000, 0.975)):
        print(f"## Rejections at 5%: {days:,} days at {confidence:.1%}\n")
        columns = [
            rejection_rates(scenario, days, confidence, 1_000 if scenario is right else 200)
            for scenario in SCENARIOS.values()
        ]
        rows = ([key, *(f"{rates[key]:.1%}" for rates in columns)] for key in columns[0])
        print_table(["Test", *SCENARIOS], rows)


if __name__ == "__main__":
    main()
