"""The ratios that shares split in."""

import numpy as np

from data_cache.series import Floats

# Looked for in prices alone. With more of them, any crash would be near one.
COMMON_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50])
# Accepted where a column of returns shows that the move was not real.
ALL_RATIOS = np.union1d(COMMON_RATIOS, [6 / 5, 5 / 4, 4 / 3, 5 / 3, 5 / 2, 7 / 2, *range(2, 101)])


def nearest_ratio(moves: Floats, ratios: Floats) -> tuple[Floats, Floats]:
    """For each log move, up or down: the nearest of `ratios`, and the distance to it in logs."""
    misses = np.abs(np.abs(moves)[:, None] - np.log(ratios))
    return ratios[misses.argmin(axis=1)], misses.min(axis=1)
