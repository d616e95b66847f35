"""Open, high, low and close, known by their numbers where no header names them."""

from collections.abc import Sequence

import numpy as np

from data_cache.series import Floats

_FEWEST_BARS = 10


def look_like_bars(values: Sequence[Floats]) -> bool:
    """Whether one column is always the highest and another the lowest of a tight group."""
    lengths = {len(each) for each in values}
    if not 3 <= len(values) <= 12 or len(lengths) > 1 or min(lengths) < 3:
        return False
    table = np.column_stack(values).clip(-1e100, 1e100)
    for anchor in table.T:
        group = table[:, np.median(np.abs(table - anchor[:, None]), 0) < 0.1 * np.median(anchor)]
        if group.shape[1] >= 3 and np.ptp(group, axis=1).any():
            high = (group == group.max(axis=1, keepdims=True)).all(axis=0).any()
            low = (group == group.min(axis=1, keepdims=True)).all(axis=0).any()
            if high and low:
                return True
    return False


def close_among(table: Floats) -> tuple[int, str] | None:
    """The column of the close, and what it is. The rows are oldest first."""
    for first in range(table.shape[1] - 3):
        rows = table[(table[:, first : first + 4] > 0).all(axis=1)].clip(-1e100, 1e100)
        if len(rows) < _FEWEST_BARS or (close := _close(rows[:, first : first + 4])) is None:
            continue
        close += first
        for other in range(first + 4, table.shape[1]):
            # An adjusted close is the close times a factor that seldom changes.
            factor = rows[:, other] / rows[:, close]
            if factor.min() > 0 and np.quantile(np.abs(np.diff(np.log(factor))), 0.6) < 3e-4:
                return other, "adjusted close"
        return close, "close"
    return None


def _close(bars: Floats) -> int | None:
    highest = (bars == bars.max(axis=1, keepdims=True)).mean(axis=0)
    lowest = (bars == bars.min(axis=1, keepdims=True)).mean(axis=0)
    high, low = int(highest.argmax()), int(lowest.argmax())
    if high == low or min(highest[high], lowest[low]) < 0.95:
        return None
    logs = np.log(bars)
    one, other = (at for at in range(4) if at not in (high, low))
    # Four assets keep their ranks too, but lie further apart than they move in a day.
    moves = np.abs(np.diff(logs[:, other])).mean()
    above = (logs[:, one] > logs[:, other]).mean()
    if not 0.1 < above < 0.9 or np.median(logs[:, high] - logs[:, low]) > 5 * moves:
        return None
    # A bar opens near the last close.
    gaps = [np.abs(logs[1:, a] - logs[:-1, b]).mean() for a, b in ((one, other), (other, one))]
    if gaps[0] < 0.8 * gaps[1]:
        return other
    return one if gaps[1] < 0.8 * gaps[0] else None
