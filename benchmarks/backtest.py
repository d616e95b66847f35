"""Every model through a backtest, with all tests and the ranking, against one `arch` model."""

import resource
import subprocess
import sys
import time

import numpy as np

from benchmarks.harness import REFERENCE_DATA, Race, print_races, print_table, reference_returns
from core.analysis.memo import MEMO
from core.analysis.study import Analysis
from core.numerics.arrays import Floats

WINDOW, REFIT, DAYS = 1_000, 20, 3_000
MOST_MEGABYTES = 500
_PEER_MODEL = "garch:mean=constant,variance=gjr,innovation=skew-student"


def _analysis(name: str, days: int | None = None) -> Analysis:
    returns = reference_returns(name)
    start = None if days is None else returns.day(-days - WINDOW - 1)
    return Analysis(REFERENCE_DATA / "prices" / f"{name}.csv", start=start)


def _everything(analysis: Analysis) -> dict[str, float]:
    """The seconds that each model's forecasts take, then the tests and the ranking."""
    MEMO.clear()
    models, seconds = analysis.models(), {}
    for model in models:
        start = time.perf_counter()
        analysis.backtest(model, "rolling", WINDOW, REFIT)
        seconds[model.name] = time.perf_counter() - start
    start = time.perf_counter()
    for model in models:
        dict(analysis.backtest(model, "rolling", WINDOW, REFIT).tests)
    seconds["every test"] = time.perf_counter() - start
    start = time.perf_counter()
    ranking = analysis.ranking(models, "rolling", WINDOW, REFIT)
    assert ranking.pairs.p_values.shape == (len(models), len(models))
    seconds["ranking"] = time.perf_counter() - start
    return seconds


def _warm_up() -> None:
    _everything(_analysis("DAX", 100))


def _arch_refits(values: Floats) -> tuple[float, Floats]:
    """The seconds that the fits alone take, and the 99% VaR for the day after each."""
    from arch import arch_model

    seconds, var = 0.0, []
    for end in range(WINDOW, len(values), REFIT):
        start = time.perf_counter()
        model = arch_model(100 * values[end - WINDOW : end], o=1, dist="skewt")
        fit = model.fit(disp="off", show_warning=False)
        seconds += time.perf_counter() - start
        quantile = model.distribution.ppf(0.01, fit.params.to_numpy()[-2:])
        deviation = np.sqrt(fit.forecast().variance.iloc[-1, 0])
        var.append(-(fit.params["mu"] + deviation * quantile) / 100)
    return seconds, np.array(var)


def _alone(name: str, days: str) -> None:
    """One warm run in a process of its own, for a peak memory that is its alone."""
    _warm_up()
    analysis = _analysis(name, int(days) or None)
    tested, seconds = len(analysis.returns) - WINDOW, sum(_everything(analysis).values())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(tested, seconds, peak / 2 ** (20 if sys.platform == "darwin" else 10))


def _scaling_row(name: str, days: int) -> list[str]:
    command = [sys.executable, "-m", "benchmarks.backtest", name, str(days)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    tested, seconds, megabytes = map(float, printed.split())
    memory = f"{megabytes:.0f} MB" + ("" if megabytes < MOST_MEGABYTES else " (over 500)")
    return [name, f"{tested:,.0f}", f"{seconds:.2f} s", f"{1000 * seconds / tested:.2f} ms", memory]


def main() -> None:
    print("## Backtests\n")
    # First, while this process is small: a child's peak memory starts from its parent's.
    rows = [_scaling_row("CAC40", DAYS), _scaling_row("SP500", 0)]
    print_table(["Series", "Days tested", "Time", "Per day", "Peak memory of the process"], rows)

    _warm_up()
    analysis = _analysis("CAC40", DAYS)
    _arch_refits(analysis.returns.values[: WINDOW + 1])
    ours = _everything(analysis)
    peer_seconds, peer_var = _arch_refits(analysis.returns.values)
    gaps = np.abs(
        analysis.backtest(_PEER_MODEL, "rolling", WINDOW, REFIT).var[::REFIT] / peer_var - 1
    )
    race = Race(
        f"{len(analysis.models())} models, {DAYS:,} days, refit every {REFIT}, tests and ranking",
        f"arch: {len(peer_var)} fits of GJR-skewed-t",
        sum(ours.values()),
        peer_seconds,
        1,
        f"that model's VaR: median gap {np.median(gaps):.3%}, largest {gaps.max():.2%}",
    )
    print_races([race])
    parts = sorted(ours.items(), key=lambda part: -part[1])
    print_table(
        ["Part", "Time", "Share"],
        (
            [name, f"{1000 * each:,.0f} ms", f"{each / race.our_seconds:.0%}"]
            for name, each in parts
        ),
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        _alone(*sys.argv[1:])
    else:
        main()
