"""Timing of our code beside a peer in the same run, printed as a Markdown table."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from core.market.returns import Returns

REFERENCE_DATA = Path(
    os.environ.get("TAILSIGHT_REFERENCE_DATA", Path(__file__).parents[2] / "shared" / "data")
)


@dataclass(frozen=True)
class Race:
    """One row of a benchmark. `agreement` shows that both sides reached the same answer."""

    work: str
    peer: str
    our_seconds: float
    peer_seconds: float
    target: float
    agreement: str


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest of several warm runs, in seconds: noise only ever adds time."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def reference_returns(name: str) -> Returns:
    """Log returns of one of the reference price series, such as CAC40."""
    path = REFERENCE_DATA / "prices" / f"{name}.csv"
    if not path.exists():
        raise SystemExit(f"{path} is absent: point TAILSIGHT_REFERENCE_DATA at the reference data.")
    prices = pd.read_csv(path, index_col=0, parse_dates=True)["Close"]
    return Returns.of(np.log(prices).diff().iloc[1:])


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def print_races(races: Iterable[Race]) -> None:
    def row(race: Race) -> list[str]:
        ratio = race.peer_seconds / race.our_seconds
        target = f"{race.target:g}×" + ("" if ratio >= race.target else " (missed)")
        times = [f"{1000 * seconds:,.2f} ms" for seconds in (race.our_seconds, race.peer_seconds)]
        return [race.work, race.peer, *times, f"{ratio:,.1f}×", target, race.agreement]

    header = ["Work", "Peer", "Ours", "Peer's", "Ratio", "Target", "Same answer"]
    print_table(header, map(row, races))
