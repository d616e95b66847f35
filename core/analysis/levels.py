"""Where a chart of prices starts from."""

from core.analysis.dataset import Dataset


def quoted_price(data: Dataset, row: int) -> float | None:
    """The price after `row` returns, if the position is simply one asset that has prices."""
    first, *others = data.constituents
    plain = not others and first.weight == 1 and not data.from_returns
    return float(data.prices.to_numpy()[row, 0]) if plain else None
