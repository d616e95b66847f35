"""Editing a portfolio. Every edit gives changes to the settings, and none rescales a weight."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from propcache import cached_property

from core.analysis.answers import Edit
from core.analysis.by_asset import ByName, Names, PerAsset, Value
from core.analysis.dataset import Constituent, load_dataset
from core.analysis.loading import Input, distinct, inputs_at_hand, known_as, naming, tickers_among
from core.analysis.settings import Settings
from core.errors import DataError, SettingError
from core.messages import listed, quoted
from data_cache.files.pasted import read_number
from data_cache.files.words import folded
from data_cache.sources import suggestions


@dataclass(frozen=True)
class Entry:
    """A line of the portfolio as the user wrote it, whether or not its prices can be had."""

    name: str
    source: Input
    # If its source is a file that can be read: the `columns` that pick it out.
    columns: tuple[str, ...] = ()
    weight: float = 0.0
    # As the user stated it.
    currency: str = ""

    @property
    def asset(self) -> tuple[object, ...]:
        """Equal for two entries in one asset."""
        return (self.source.place[:2], self.source.choices, self.columns or self.name)

    @property
    def is_pending(self) -> bool:
        """Whether it is in a file that cannot be read yet, so that its assets are not known."""
        return bool(self.source.choices) and not self.columns


def bad_holdings(text: str) -> SettingError:
    """An edit cannot be made."""
    return SettingError(text, code="bad_holdings")


def entries_in(source: Input) -> list[Entry]:
    if source.place.kind == "ticker":
        return [Entry(source.place.name, source)]
    found = [Entry(each.name, source, each.columns) for each in source.series]
    return found or [Entry(source.name, source)]


def _known_as(entries: Sequence[Entry]) -> list[Names]:
    return known_as([(each.name, each.source) for each in entries])


def _labels(entries: Sequence[Entry]) -> list[str]:
    """Names that hold however the files are read: a file's only asset goes by its address."""
    files = [each.source.address for each in entries if each.source.choices]
    return [p.source.address if files.count(p.source.address) == 1 else p.name for p in entries]


def _aligned(given: PerAsset[Value], entries: Sequence[Entry], missing: Value) -> list[Value]:
    """A value for each entry, or none at all if those given do not fit."""
    if not isinstance(given, ByName):
        return list(given) if len(given) == len(entries) else []
    places = given.places(_known_as(entries))
    found = {at: value for at, (_, value) in zip(places, given.pairs, strict=True)}
    return [found.get(at, missing) for at in range(len(entries))]


def _strangers(settings: Settings, entries: Sequence[Entry]) -> list[str]:
    labels = [
        label
        for given in (settings.weights, settings.currencies)
        if isinstance(given, ByName)
        for at, (label, _) in zip(given.places(_known_as(entries)), given.pairs, strict=True)
        if at is None
    ]
    return list(dict.fromkeys(labels))


class PortfolioEditor:
    """The entries that `settings` describe, and the edits that can be made to them."""

    def __init__(self, settings: Settings, *, read_paths: bool) -> None:
        self.settings, self.read_paths = settings, read_paths
        self.inputs = inputs_at_hand(settings, read_paths=read_paths).each
        found = [each for source in self.inputs for each in entries_in(source)]
        names = distinct([each.name for each in found])
        found = [replace(each, name=name) for each, name in zip(found, names, strict=True)]
        # Named among the weights or currencies, but not among the assets.
        self.strangers = _strangers(settings, found)
        at = next((at for at, each in enumerate(found) if each.is_pending), None)
        if at is not None and self.strangers:  # a file that cannot be read yet may hold them
            found[at : at + 1] = [replace(found[at], name=name) for name in self.strangers]
        given = _aligned(settings.weights, found, 0.0)
        self.is_weighted = bool(given)
        weights = given or [1 / len(found) for _ in found]
        currencies = _aligned(settings.currencies, found, "") or [""] * len(found)
        rows = zip(found, weights, currencies, strict=True)
        self.entries = [replace(each, weight=w, currency=c) for each, w, c in rows]

    @cached_property
    def constituents(self) -> Sequence[Constituent]:
        """What the sources say of each entry, if all can be had."""
        whole = replace(self.settings, weights=(), currencies=(), start=None, end=None)
        whole = replace(whole, currency="none", non_positive="drop", returns="simple")
        with suppress(DataError):
            return load_dataset(whole, read_paths=self.read_paths).constituents
        return ()

    @property
    def cash(self) -> float:
        """What the weights leave of 1. Negative if the portfolio borrows."""
        return round(1 - math.fsum(each.weight for each in self.entries), 12) + 0.0

    def named(self, row: int, name: str) -> Edit:
        """Replaces the asset in `row`, or past the last row adds one. No name removes it."""
        before, after = self.entries[:row], self.entries[row + 1 :]
        if not name.strip():
            if not before and not after:
                raise bad_holdings("A portfolio needs an asset. Type another in its place.")
            return self.edit([*before, *after])
        found = self.find(name.strip())
        if any(each.asset == found.asset for each in (*before, *after)):
            raise bad_holdings(f"{found.name} is held already. Change its weight instead.")
        weight = self.entries[row].weight if row < len(self.entries) else 0.0
        return self.edit([*before, replace(found, weight=weight), *after])

    def weighted(self, row: int, percent: str) -> Edit:
        weight = read_number(percent.strip().removesuffix("%") + "%") / 100
        return self.edit(self._with(row, weight=weight), weighted=True)

    def quoted_in(self, row: int, currency: str) -> Edit:
        return self.edit(self._with(row, currency=currency.strip()))

    def funded(self, row: int, amount: str) -> Edit:
        """Sets one amount, or past the last row the cash. The others stay, so the value moves."""
        value = self.settings.value
        # To the cent, or the rounding of the weights would gather in the value.
        digits = max(2, 6 - math.ceil(math.log10(value)))
        shares = (*(each.weight for each in self.entries), self.cash)
        amounts = [round(value * each, digits) for each in shares]
        amounts[min(row, len(self.entries))] = read_number(amount)
        return self.from_amounts(self.entries, amounts[:-1], amounts[-1])

    def scaled(self) -> Edit:
        """The same proportions, without cash. Only ever on request."""
        if (total := 1 - self.cash) <= 0:
            raise bad_holdings("Weights that add to zero or less cannot be scaled to 100%.")
        scaled = [replace(each, weight=each.weight / total) for each in self.entries]
        return self.edit(scaled, weighted=True)

    def _with(self, row: int, **changes: Any) -> list[Entry]:
        if not 0 <= row < len(self.entries):
            raise bad_holdings("Name the asset first. Cash is whatever the weights leave.")
        return [replace(p, **changes) if at == row else p for at, p in enumerate(self.entries)]

    @cached_property
    def _at_hand(self) -> dict[str, Entry]:
        found = {folded(each.name): each for each in self.entries}
        for names, each in zip(_known_as(self.entries), self.entries, strict=True):
            for name in names:
                found.setdefault(folded(name), each)
        for source in self.inputs:
            for column in source.reading.candidates.get("columns", ()) if source.reading else ():
                found.setdefault(folded(column), Entry(column, source, (column,)))
        return found

    def find(self, name: str) -> Entry:
        """An asset that is held, else a column of an open file, else a sample or a ticker."""
        if len(name) > 200:
            text = f"{quoted(name)} is too long for the name of an asset."
            raise SettingError(text, code="unknown_asset")
        # "Apple" is "AAPL", whichever of the two a file goes by.
        same = next((each for each in suggestions() if folded(name) in map(folded, each)), (name,))
        for key in map(folded, (name, *same)):
            if key in self._at_hand:
                return self._at_hand[key]
        source = Input.of(same[0], read_paths=self.read_paths)
        if source.place.kind == "ticker" and not tickers_among([source.address]):
            raise SettingError(
                f"{quoted(name)} is not a ticker, and no open file holds it. To add an uploaded "
                "file, press Add beside it.",
                code="unknown_asset",
            )
        return entries_in(source)[0]

    def from_yahoo(self, edit: Edit) -> str:
        """A note of the tickers that `edit` adds, if the user may have meant a file."""
        held = tickers_among(self.settings.sources)
        new = [each for each in tickers_among(edit.get("sources", ())) if each not in held]
        if new and any(each.choices for each in self.inputs):
            return f"No open file holds {listed(new)}, so the prices come from Yahoo."
        return ""

    def from_amounts(self, entries: Sequence[Entry], amounts: Sequence[float], cash: float) -> Edit:
        if (value := math.fsum([*amounts, cash])) < 0.01:
            raise bad_holdings(
                f"These amounts add to {value + 0:,.12g}, and weights are shares of a value above "
                "zero. Give the capital behind them as cash."
            )
        shares = [replace(p, weight=a / value) for p, a in zip(entries, amounts, strict=True)]
        return self.edit(shares, weighted=True) | {"value": f"{value:.15g}"}

    def edit(self, entries: Sequence[Entry], weighted: bool | None = None) -> Edit:
        """The settings that hold these entries. Equal weights stay equal unless `weighted`."""
        # A file is named once, so its assets must stand together.
        groups: dict[Input | int, list[Entry]] = {}
        for at, each in enumerate(entries):
            groups.setdefault(each.source if each.source.choices else at, []).append(each)
        ordered = [each for group in groups.values() for each in group]
        weighted = self.is_weighted if weighted is None else weighted
        edit = naming(map(_source_of, groups.values())) | per_asset(ordered, weighted)
        Settings(**{name: to for name, to in edit.items() if to is not None})
        return edit


def _source_of(group: Sequence[Entry]) -> Input:
    """Their source, with the columns that give just these assets, in this order."""
    source, wanted = group[0].source, [each.columns for each in group]
    if not all(wanted) or wanted == [each.columns for each in source.series]:
        return source
    return source.answered({"columns": list(dict.fromkeys(c for each in wanted for c in each))})


def per_asset(entries: Sequence[Entry], weighted: bool, named: bool = False) -> Edit:
    """Their weights and currencies: in order, or by name while a file's assets are not known."""

    def text(values: Iterable[str]) -> str | None:
        if not named and not any(each.is_pending for each in entries):
            return ",".join(values)
        # A name that is left out has no weight, and cannot fail to match.
        pairs = zip(_labels(entries), values, strict=True)
        return str(ByName(tuple(pair for pair in pairs if pair[1] not in ("", "0")))) or None

    currencies = [each.currency for each in entries]
    return {
        "weights": text(f"{each.weight:.15g}" for each in entries) if weighted else None,
        "currencies": text(currencies) if any(currencies) else None,
    }
