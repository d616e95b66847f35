"""Whether the numbers are prices, returns or percent returns."""

from collections.abc import Sequence

import numpy as np

from data_cache.errors import SourceError, Way
from data_cache.files.headers import Field, Meaning
from data_cache.series import Floats

INPUTS = {"prices": "Prices", "returns": "Returns as fractions", "percent": "Returns in percent"}
# Median absolute returns. In between, a wild asset in fractions is like a calm one in percent.
_SURELY_FRACTIONS, _SURELY_PERCENT = 0.03, 0.2
_ENOUGH = 20


def _ways(*kinds: str) -> list[Way]:
    return [(INPUTS[kind], {"input": kind}) for kind in kinds]


def _wanders(values: Floats) -> bool:
    """Prices stay near their last value; returns and volumes do not."""
    steps, sizes = np.abs(np.diff(values)), np.abs(values[1:])
    return len(values) < 2 or bool(np.median(steps) <= 0.25 * np.median(sizes))


def _hovers_at_one(values: Floats) -> bool:
    """Like 1 + r: about 1, and no closer to the last value than to any other."""
    if len(values) < _ENOUGH or abs(np.median(values) - 1) > 0.02:
        return False
    return bool(np.var(np.diff(values)) > 1.4 * np.var(values))


def holds_prices(values: Floats, said: Meaning) -> bool | None:
    """None where the header and the numbers disagree, or neither is clear."""
    values = values.clip(-1e100, 1e100)
    negative = float(np.mean(values < 0))
    wanders = _wanders(values[values != 0]) and not _hovers_at_one(values)
    if said.field < Field.PRICE or (said.field == Field.PRICE and negative < 0.1 and wanders):
        return None if negative > 0.25 and not wanders else True
    if said.field == Field.RETURN:
        if negative or np.median(values) < 0.5:
            return False
        return True if wanders and len(values) >= _ENOUGH and np.median(values) > 20 else None
    if wanders and negative < 0.1:
        return True
    centred = 0.15 <= negative <= 0.85 and abs(np.median(values)) < np.std(values)
    return False if centred and not wanders and np.median(np.abs(values)) < 20 else None


def decide_input(
    values: Sequence[Floats], meanings: Sequence[Meaning], signed: bool
) -> tuple[str, str, bool]:
    """The kind, the evidence, and whether that is only the size of the numbers.

    `signed` says that the cells carry a percent sign.
    """
    verdicts = {holds_prices(each, said) for each, said in zip(values, meanings, strict=True)}
    if signed and verdicts != {True}:
        return "percent", "The cells have a percent sign.", False
    if verdicts == {True} and not signed and not any(said.percent for said in meanings):
        return "prices", "They are positive, and each is near the one before.", False
    examples = ", ".join(f"{value:g}" for value in values[0][:4])
    if verdicts != {False}:
        raise SourceError(
            f"It is ambiguous whether the numbers ({examples}, …) are prices or returns.",
            *_ways(*INPUTS),
        )
    pooled = np.abs(np.concatenate(values))
    size = float(np.median(pooled[pooled > 0])) if pooled.any() else 0.0
    if all(said.percent for said in meanings):
        if size >= _SURELY_FRACTIONS:
            return "percent", "The header says percent.", False
    elif size < _SURELY_FRACTIONS:
        return "returns", f"They lie around zero, typically {size:.2g} from it.", True
    elif size > _SURELY_PERCENT:
        return "percent", f"They lie around zero, typically {size:.2g} from it.", True
    raise SourceError(
        f"The numbers ({examples}, …) are returns, but it is ambiguous whether {size:.2g} means "
        f"{100 * size:.2g}% or {size:.2g}%.",
        *_ways("returns", "percent"),
    )


def look_like_bars(values: Sequence[Floats]) -> bool:
    """Whether one column is always the highest and another the lowest of a tight group."""
    if not 3 <= len(values) <= 12 or len({len(each) for each in values}) > 1:
        return False
    table = np.column_stack(values).clip(-1e100, 1e100)
    for anchor in table.T:
        group = table[:, np.median(np.abs(table - anchor[:, None]), 0) < 0.1 * np.median(anchor)]
        if group.shape[1] >= 3 and len(group) >= 3 and np.ptp(group, axis=1).any():
            high = (group == group.max(axis=1, keepdims=True)).all(axis=0).any()
            low = (group == group.min(axis=1, keepdims=True)).all(axis=0).any()
            if high and low:
                return True
    return False
