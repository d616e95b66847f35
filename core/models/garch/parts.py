"""What each part of a model declares, so that one likelihood and one optimiser serve them all.

Values are for returns divided by their root mean square.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from core.messages import Message

Values: TypeAlias = dict[str, float]


def on_bound(parameter: str | None, text: str) -> Message:
    """The warning for an estimate that ends on a bound. None stands for any parameter."""
    return Message(text, code="parameter_on_bound", parameter=parameter)


CUT_SHORT = on_bound(
    None,
    "A parameter stopped at the edge of the range that is searched, far from any usual value, so "
    "the figures are unreliable. Check the prices for a wild one, or try a simpler model.",
)


class Bounds(NamedTuple):
    """A parameter's range, and the warning for each end. None makes an end silent."""

    low: float
    high: float
    at_low: Message | None = CUT_SHORT
    at_high: Message | None = CUT_SHORT


@dataclass(frozen=True)
class Parameter:
    """An estimated cell of the coefficient table, and what to say when it ends on a bound."""

    name: str
    lag: int
    column: int
    low: float
    high: float
    at_low: Message | None = CUT_SHORT
    at_high: Message | None = CUT_SHORT


@dataclass(frozen=True)
class Limit:
    """The constraint `Σ weight × parameter >= floor`, and what to say when it binds."""

    weights: Mapping[str, float]
    floor: float
    warning: Message | None
    # It binds the estimate, but the recursion still works a little beyond it.
    soft: bool = False


def lagged(name: str, order: int) -> list[str]:
    """The names of one coefficient at each lag: alpha alone, or alpha1, alpha2 and so on."""
    return [name] if order == 1 else [f"{name}{lag}" for lag in range(1, order + 1)]
