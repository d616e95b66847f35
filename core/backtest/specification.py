"""The specification of a backtest: which periods are tested, and when and on what it is fitted."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias, TypeVar

from core.errors import SettingError
from core.market.returns import Returns
from core.models.base import Fit, Model
from core.numerics.streams import DEFAULT_SEED
from core.options import declared_options, option, read_options

BacktestProtocol: TypeAlias = Literal["held", "filtered", "rolling", "expanding"]
_Model = TypeVar("_Model", bound=Model[Fit])

DEFAULT_WINDOW = 1_000


@dataclass(frozen=True, kw_only=True)
class BacktestSpecification:
    """Everything that a backtest's forecasts depend on besides the model and the returns."""

    protocol: BacktestProtocol = option(
        "rolling",
        "Protocol",
        help="Held: the figure at the split stays put. Filtered: the parameters stay and "
        "volatility follows the data. Rolling: refitted on the latest window. Expanding: refitted "
        "on everything so far.",
        choices={
            "held": "Held",
            "filtered": "Filtered",
            "rolling": "Rolling",
            "expanding": "Expanding",
        },
    )
    window: int = option(
        DEFAULT_WINDOW,
        "Window",
        help="How many returns each rolling fit uses, and how many come before the first test.",
        low=20,
        high=100_000,
        integer=True,
    )
    refit: int = option(
        1,
        "Refit every",
        help="How many returns pass between two fits. In between, volatility follows the data.",
        low=1,
        high=100_000,
        integer=True,
    )
    # The position of the first return tested. By default, the one after the first window.
    start: int | None = None
    horizon: int = 1
    seed: int = DEFAULT_SEED
    # A confidence, besides the round ones, at which tabulated forecasts must stay exact.
    exact_at: float | None = None

    def __post_init__(self) -> None:
        read_options(self)

    @property
    def refits(self) -> bool:
        return self.protocol in ("rolling", "expanding")

    @property
    def first(self) -> int:
        return self.window if self.start is None else self.start

    @property
    def uses_window(self) -> bool:
        return self.protocol == "rolling" or self.start is None

    def starting(self, start: int | None) -> Self:
        """From `start`, less the options that it ignores, so that equal work gets equal keys."""
        moved = replace(self, start=start, refit=self.refit if self.refits else 1)
        return moved if moved.uses_window else replace(moved, window=DEFAULT_WINDOW)

    def period_starts(self, returns: Returns) -> range:
        """The position at which each tested period begins. Periods do not overlap."""
        periods, left = returns.frequency.periods, len(returns) - self.first
        if left <= 0:
            raise SettingError(
                f"The first fit takes {periods(self.first)} and the data has {len(returns):,}, so "
                "nothing is left to test. Choose a shorter window, a longer period or a split.",
                code="nothing_to_test",
                too_short=True,
            )
        if left < self.horizon:
            raise SettingError(
                f"The test sample has {periods(left)}, less than one horizon of "
                f"{periods(self.horizon)}. Choose an earlier split or a shorter horizon.",
                code="test_sample_too_short",
                too_short=True,
            )
        return range(self.first, len(returns) - self.horizon + 1, self.horizon)

    def fit_starts(self, returns: Returns) -> range:
        """The periods before which the model is fitted."""
        starts = self.period_starts(returns)
        return starts[:: math.ceil(self.refit / self.horizon)] if self.refits else starts[:1]

    def lightened(self, model: _Model) -> _Model:
        """The model to simulate period after period. A default path count is cut to suit."""
        values, options = model.values(), model.options()
        chosen = any(each.effort and values[key] != each.default for key, each in options.items())
        return model if chosen or self.protocol == "held" else model.preview(self.horizon)

    def sample(self, returns: Returns, position: int) -> Returns:
        """What a fit on the eve of `position` may see."""
        oldest = max(position - self.window, 0) if self.protocol == "rolling" else 0
        return returns[oldest:position]


BACKTEST_OPTIONS = declared_options(BacktestSpecification)
