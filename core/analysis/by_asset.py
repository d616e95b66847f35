"""A setting with a value for each asset, given in the assets' order or by their names."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar
from urllib.parse import unquote

from core.errors import DataError, Remedy, bad_value
from core.messages import Message, listed, quoted
from core.options import number_text
from data_cache.limits import MAX_ASSETS
from data_cache.messages import quoted_list

Value = TypeVar("Value", float, str)

# An asset's name, then whatever else it answers to.
Names: TypeAlias = Sequence[str]


def escaped(text: str) -> str:
    """`text`, fit to stand in a list with commas. `unquote` gives it back."""
    return text.replace("%", "%25").replace(",", "%2C").replace("#", "%23")


@dataclass(frozen=True)
class ByName(Generic[Value]):
    """A setting's value for each asset, by the asset's name."""

    pairs: tuple[tuple[str, Value], ...]
    # A pandas Series has an order too, which serves where its labels are not the assets' names.
    ordered: bool = False

    def __str__(self) -> str:
        return ",".join(f"{escaped(label)}={number_text(value)}" for label, value in self.pairs)

    def __iter__(self) -> Iterator[Value]:
        return (value for _, value in self.pairs)

    def __len__(self) -> int:
        return len(self.pairs)

    def places(self, assets: Sequence[Names]) -> list[int | None]:
        """The asset that each label names, if any. Its own name comes before its others."""
        exact = {names[0]: at for at, names in enumerate(assets)}
        loose: dict[str, int | None] = {}
        for at, names in enumerate(assets):
            for key in {name.casefold() for name in names}:
                loose[key] = None if key in loose else at
        return [exact.get(label, loose.get(label.casefold())) for label, _ in self.pairs]


PerAsset: TypeAlias = tuple[Value, ...] | ByName[Value]


def read_per_asset(
    key: str, given: Any, read: Callable[[str, Any], tuple[Value, ...]]
) -> PerAsset[Value]:
    """From what `read` takes, or from a dict, a pandas Series or text such as "A=0.6,B=0.4"."""
    pairs: Iterable[tuple[Any, Any]]
    if isinstance(given, ByName):
        return given
    if isinstance(given, str) and "=" in given:
        pairs = [(unquote(n), v) for n, _, v in (p.rpartition("=") for p in given.split(","))]
    elif hasattr(given, "items") and list(given.keys()) != list(range(len(given))):
        pairs = given.items()
    else:
        return read(key, list(given.values()) if isinstance(given, Mapping) else given)
    labels, values = zip(*((str(label).strip(), value) for label, value in pairs), strict=True)
    ordered = not isinstance(given, str | Mapping)
    if all(labels) and len(set(labels)) == len(labels) <= MAX_ASSETS:
        return ByName(tuple(zip(labels, read(key, values), strict=True)), ordered)
    if ordered:
        return read(key, values)
    raise bad_value(key, f"{key} must name each asset once, or none, not {quoted(given)}.")


def in_asset_order(
    key: str, given: PerAsset[Value], assets: Sequence[Names], missing: Value
) -> tuple[tuple[Value, ...], list[Message]]:
    """The values in the assets' order, and a notice if that took a guess."""
    if not isinstance(given, ByName):
        return given, []
    places, names = given.places(assets), [each[0] for each in assets]
    found = [(at, pair) for at, pair in zip(places, given.pairs, strict=True) if at is not None]
    values = {at: value for at, (_, value) in found}
    if len(values) < len(found):
        twice = next(at for at in values if places.count(at) > 1)
        raise DataError(f"The {key} name {names[twice]} twice.", code="bad_value", name=key)
    if len(found) == len(places):
        return tuple(values.get(at, missing) for at in range(len(assets))), []
    absent = (label for at, (label, _) in zip(places, given.pairs, strict=True) if at is None)
    lost = quoted_list(re.sub(r"^upload:\w+/", "", label) for label in absent)
    fault = f"The {key} name {lost}, but the assets are {listed(names, 8)}."
    if given.ordered and len(places) == len(assets) and all(places[at] == at for at in values):
        text = f"{fault} They were taken in order."
        return tuple(given), [Message(text, code="unknown_asset", setting=key)]
    rest = str(ByName(tuple(pair for _, pair in found))) or None
    remedy = Remedy(f"Leave out {lost}", {key: rest})
    raise DataError(fault, [remedy], code="unknown_asset", setting=key)
