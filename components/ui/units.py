"""Which percentage a loss is: a log loss, or a share of the position's value.

Models speak in the kind of the returns. Over one period the two nearly agree. Over more they part,
and limits are set on the share, so it leads.
"""

from dataclasses import dataclass, replace

from components.ui.blocks import Column
from components.ui.formats import PERCENT, Format
from components.ui.glossary import TERMS
from core.analysis import Settings
from core.measures import Interval, Risk, in_shares

LOG_LOSS, SHARE = "log loss", "share of value"
# After a figure, or under a heading.
OF_VALUE = "of value"
_BOTH = ("VaR", "ES")


@dataclass(frozen=True)
class Units:
    settings: Settings

    @property
    def own(self) -> str:
        """Of losses, forecasts and parameters as the models have them."""
        return LOG_LOSS if self.settings.returns == "log" else SHARE

    @property
    def converts(self) -> bool:
        return self.own == LOG_LOSS and self.settings.horizon > 1

    @property
    def leading(self) -> str:
        return SHARE if self.converts else self.own

    def risk(self, risk: Risk) -> Risk:
        """With `var` and `es` in the leading unit."""
        return replace(risk, var=risk.var_share, es=risk.es_share) if self.converts else risk

    def figures(self, risk: Risk) -> tuple[float, float]:
        shown = self.risk(risk)
        return shown.var, shown.es

    def cells(self, risk: Risk | None) -> list[float | None]:
        """For `columns`."""
        every = [risk.var, risk.es, risk.var_share, risk.es_share] if risk else [None] * 4
        return list(every[: 4 if self.converts else 2])

    def interval(self, interval: Interval | None, risk: Risk) -> Interval | None:
        return in_shares(interval, risk) if interval and self.converts else interval

    def columns(self, group: str = "", shown: Format = PERCENT) -> list[Column]:
        """VaR and ES in the leading unit. In a CSV, a plain "VaR" is always in the models' own."""
        own = self.own_columns(group, shown)
        if not self.converts:
            return own
        shares = [
            Column(f"{name} share", shown, TERMS[name], group, unit=OF_VALUE) for name in _BOTH
        ]
        return [*(replace(each, csv_only=True) for each in own), *shares]

    def own_columns(self, group: str = "", shown: Format = PERCENT) -> list[Column]:
        return [Column(name, shown, group=group, unit=self.own) for name in _BOTH]


def after_figure(unit: str) -> str:
    """As in "2.82% log loss" and "19.91% of value"."""
    return OF_VALUE if unit == SHARE else unit


def loss_name(unit: str) -> str:
    """To open an axis's title."""
    return "Log loss" if unit == LOG_LOSS else "Share of value lost"
