import numpy as np
import pandas as pd
import pytest

from core.market.returns import Returns
from core.models.extremes.blocks import block_starts, without_mild_stubs
from core.models.extremes.clustering import blocks_extremal_index, intervals_extremal_index
from tests.reference import sample_returns


@pytest.mark.parametrize("block", ["week", "month", "quarter", "year"])
def test_calendar_blocks_are_those_of_pandas(block):
    returns = sample_returns()[:-3]
    periods = pd.DatetimeIndex(returns.days).to_period(block[0].upper())
    assert np.array_equal(block_starts(returns, block), np.flatnonzero(~periods.duplicated()))


def test_undated_months_are_21_returns():
    assert block_starts(Returns.of(np.zeros(65)), "month").tolist() == [0, 21, 42, 63]


@pytest.mark.parametrize(
    ("first", "last", "kept"),
    [(2, 2, [0, 2, 23, 44]), (0, 2, [0, 23, 44]), (2, 0, [0, 2, 23]), (0, 0, [0, 23])],
)
def test_a_stub_joins_its_neighbour_only_if_no_full_block_is_as_mild(first, last, kept):
    losses = np.repeat([first, 1.0, last], [2, 42, 2])
    assert without_mild_stubs(losses, np.array([0, 2, 23, 44])).tolist() == kept


@pytest.mark.parametrize("cluster", [1, 2, 4])
def test_the_extremal_index_of_a_moving_maximum(cluster):
    shocks = np.random.default_rng(cluster).standard_exponential(40_000)
    losses = np.lib.stride_tricks.sliding_window_view(shocks, cluster).max(axis=1)
    by_blocks = blocks_extremal_index(losses, np.arange(0, len(losses), 100))
    by_intervals = intervals_extremal_index(losses, np.quantile(losses, 0.98))
    assert (by_blocks, by_intervals) == pytest.approx((1 / cluster, 1 / cluster), rel=0.15)
