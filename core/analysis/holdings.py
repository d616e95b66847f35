"""Editing a portfolio. Every edit gives changes to the settings, and none rescales a weight."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from core.analysis.dataset import Holding, load_dataset
from core.analysis.loading import own_errors, readings
from core.analysis.settings import Settings
from core.errors import DataError, SettingError
from core.options import quoted
from data_cache.files import words
from data_cache.files.headers import is_exactly
from data_cache.files.positions import read_number, read_positions
from data_cache.sources import suggestions

# New values by `Settings` field, as text; None means the default.
Edit: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Position:
    name: str
    source: str
    weight: float
    # If its source is a file: the `columns` that pick it out.
    columns: tuple[str, ...] = ()
    # As the user stated it.
    currency: str = ""


class Holdings:
    """The positions that `settings` describe, even while their prices cannot be had."""

    def __init__(self, settings: Settings, *, read_paths: bool) -> None:
        self._settings, self._read_paths = settings, read_paths
        self.loaded: Sequence[Holding] = ()
        try:
            whole = replace(settings, weights=(), currencies=(), start=None, end=None)
            whole = replace(whole, currency="none", non_positive="drop", returns="simple")
            self.loaded = load_dataset(whole, read_paths=read_paths).holdings
            known = [(each.name, each.source, each.columns) for each in self.loaded]
        except DataError:
            known = [(source, source, ()) for source in settings.sources]
        count = len(known)
        self._weighted = len(settings.weights) == count > 0
        weights = settings.weights if self._weighted else [1 / max(count, 1)] * count
        stated = settings.currencies if len(settings.currencies) == count else [""] * count
        self.positions = [
            Position(name, source, weight, columns, currency)
            for (name, source, columns), weight, currency in zip(
                known, weights, stated, strict=True
            )
        ]

    @property
    def cash(self) -> float:
        """What the weights leave of 1. Negative if the portfolio borrows."""
        return round(1 - sum(each.weight for each in self.positions), 9)

    def named(self, row: int, name: str) -> Edit:
        """Replaces the asset in `row`, or past the last row adds one. No name removes it."""
        positions = list(self.positions)
        kept = positions[row].weight if row < len(positions) else 0.0
        positions[row : row + 1] = [self._find(name.strip(), kept)] if name.strip() else []
        if not positions:
            raise SettingError("A portfolio needs an asset. Type another in its place.")
        return self._edit(positions, self._weighted)

    def weighted(self, row: int, percent: str) -> Edit:
        weight = _number(percent.strip().removesuffix("%") + "%") / 100
        return self._edit(self._with(row, weight=weight))

    def quoted_in(self, row: int, currency: str) -> Edit:
        return self._edit(self._with(row, currency=currency.strip()), self._weighted)

    def funded(self, row: int, amount: str) -> Edit:
        """Sets one amount, or past the last row the cash. The others stay, so the value moves."""
        value = self._settings.value
        amounts = [value * each for each in (*(p.weight for p in self.positions), self.cash)]
        amounts[min(row, len(self.positions))] = _number(amount)
        return self._from_amounts(self.positions, amounts[:-1], amounts[-1])

    def scaled(self) -> Edit:
        """The same proportions, without cash. Only ever on request."""
        if (total := 1 - self.cash) <= 0:
            raise SettingError("Weights that add to zero or less cannot be scaled to 100%.")
        return self._edit([replace(each, weight=each.weight / total) for each in self.positions])

    def pasted(self, text: str, kind: str = "auto") -> Edit:
        """A new portfolio from lines of a name and a number: percent, fractions or amounts."""
        with own_errors():
            names, numbers, kind = read_positions(text, kind)
        lines = list(zip(names, numbers or [0.0] * len(names), strict=True))
        cash = [number for name, number in lines if is_exactly(name, words.CASH)]
        positions = [self._find(*line) for line in lines if not is_exactly(line[0], words.CASH)]
        if not positions:
            raise SettingError("A portfolio needs an asset as well as cash.")
        if kind == "amounts":
            return self._from_amounts(positions, [each.weight for each in positions], sum(cash))
        if cash and numbers and abs(sum(numbers) - 1) > 1e-3:
            raise SettingError(f"With the cash, the weights add to {sum(numbers):.2%}, not 100%.")
        return self._edit(positions, bool(numbers))

    def _with(self, row: int, **changes: Any) -> list[Position]:
        if not 0 <= row < len(self.positions):
            raise SettingError("Name the asset first. Cash is whatever the weights leave.")
        return [replace(p, **changes) if at == row else p for at, p in enumerate(self.positions)]

    def _find(self, name: str, weight: float) -> Position:
        """An asset that is held, else a column of a file, else a name or a ticker."""
        key = words.folded(name)
        for each in self.positions:
            if key == words.folded(each.name):
                return replace(each, weight=weight)
        for source, reading in readings(self._settings, read_paths=self._read_paths):
            for column in reading.candidates.get("columns", ()):
                if key == words.folded(column):
                    return Position(column, source, weight, (column,))
        if len(name) > 200:
            raise SettingError(f"{quoted(name)} is too long for the name of an asset.")
        by_name = [source for source, title in suggestions() if key == words.folded(title)]
        return Position(name, by_name[0] if by_name else name, weight)

    def _from_amounts(
        self, positions: Sequence[Position], amounts: list[float], cash: float
    ) -> Edit:
        """A book that is worth nothing or less is measured against the present value."""
        total = sum(amounts) + cash
        value = total if total >= 0.01 else self._settings.value
        shares = [replace(p, weight=a / value) for p, a in zip(positions, amounts, strict=True)]
        return self._edit(shares, value=f"{value:.12g}")

    def _edit(self, positions: Sequence[Position], weighted: bool = True, **more: str) -> Edit:
        # A file is named once, so its assets must stand together.
        groups: dict[str | int, list[Position]] = {}
        for at, each in enumerate(positions):
            groups.setdefault(each.source if each.columns else at, []).append(each)
        ordered = [each for group in groups.values() for each in group]
        columns = [
            column
            for group in groups.values()
            if self._settings.columns or self._differs(group)
            for each in group
            for column in each.columns
        ]
        currencies = [each.currency for each in ordered]
        edit: Edit = {
            "sources": [group[0].source for group in groups.values()],
            "weights": ",".join(f"{each.weight:.12g}" for each in ordered) if weighted else None,
            "currencies": ",".join(currencies) if any(currencies) else None,
            **more,
        }
        if self.loaded or columns:
            edit["columns"] = list(dict.fromkeys(columns)) or None
        Settings(**{name: to for name, to in edit.items() if to is not None})
        return edit

    def _differs(self, group: Sequence[Position]) -> bool:
        """Whether these are not simply the assets that their file gives unasked."""
        held = [each.name for each in self.positions if each.source == group[0].source]
        return held != [each.name for each in group]


def _number(text: str) -> float:
    with own_errors():
        return read_number(text)
