"""Numbers as people write them. Cells are judged by shape, of which a column has only a few."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from data_cache.files.grid import JOIN, NATIVE
from data_cache.files.words import CURRENCY_CODES, CURRENCY_SIGNS, is_missing
from data_cache.series import Flags, Floats

# Full-width digits and signs, and the many minus signs, spaces and apostrophes.
_PLAIN = str.maketrans(
    "０１２３４５６７８９．，％＋－−–‐’ʼ\xa0\u202f\u2009", "0123456789.,%+----''   "
)
_DIGITS_TO_NINES = str.maketrans("012345678", "9" * 9)
# No group of thousands follows a lone zero, so "0,123" is not ambiguous.
_LONE_ZERO = re.compile(r"0(?<![\d.,]0)(?=[.,]\d\d\d(?!\d))")
_UNIT = "|".join(map(re.escape, sorted({*CURRENCY_SIGNS, *CURRENCY_CODES}, key=len, reverse=True)))
_SHAPE = re.compile(
    rf"(?P<before>[-+( ]*(?P<first>{_UNIT}|%)?[-+( ]*)"
    r"(?P<digits>[90.,](?:[90.,' ]*[90.,])?)(?P<exponent>[eE][-+]?9{1,3})?"
    rf"(?P<after>[-) ]*(?P<last>{_UNIT}|%)?[-) ]*)"
)


def _digits(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[90]+|9{{1,3}}(?:[{group}' ][90]{{3}})+|9{{1,2}}(?:[{group}]99)+[{group}]999"
    return re.compile(rf"(?:{whole})(?:[{mark}][90]*)?|[{mark}]9+")


_DIGITS = {"point": _digits(".", ","), "comma": _digits(",", ".")}
_TO_PYTHON = {"point": str.maketrans("", "", ",' "), "comma": str.maketrans(",", ".", ".' ")}
_ABBREVIATED = re.compile(r"[\d.,]+ ?(?:[kKMBT]|Mio\.?|Mrd\.?|Md)")


@dataclass(frozen=True)
class _Shape:
    # The decimal marks under which it is a number.
    marks: tuple[str, ...]
    # Where its digits and exponent are.
    span: slice
    negative: bool
    unit: str | None
    native: bool
    # Whether the two marks make different numbers of it.
    marked: bool


@lru_cache(maxsize=4096)
def _shape(shape: str) -> _Shape | None:
    native = shape.startswith(NATIVE)
    match = _SHAPE.fullmatch(shape, native) if len(shape) < 64 else None
    if match is None:
        return None
    signs = "".join(re.findall("[-+()]", match["before"] + match["after"]))
    marks = tuple(mark for mark, digits in _DIGITS.items() if digits.fullmatch(match["digits"]))
    if not marks or signs not in ("", "-", "+", "()"):
        return None
    return _Shape(
        marks=tuple(_DIGITS) if native else marks,
        span=slice(match.start("digits"), match.start("after")),
        negative=signs in ("-", "()"),
        unit=match["first"] or match["last"],
        native=native,
        marked=not native and bool({".", ","} & set(match["digits"])),
    )


def _shapes(text: str) -> str:
    """Digits become 9, other than a lone zero."""
    return "0".join(part.translate(_DIGITS_TO_NINES) for part in _LONE_ZERO.split(text))


def is_number(cell: str) -> bool:
    """Also true of "1.5M", which marks a column of numbers although no price is read from it."""
    if len(cell) >= 64 or not any(map(str.isdigit, cell)):
        return False
    return bool(_shape(_shapes(cell.translate(_PLAIN))) or _ABBREVIATED.fullmatch(cell))


class Numbers:
    """A column of cells, before its decimal mark is known."""

    def __init__(self, cells: Sequence[str]) -> None:
        text = JOIN.join(cells).translate(_PLAIN)
        self._cells = text.split(JOIN)
        self._keys = _shapes(text).split(JOIN)
        self._counts = Counter(self._keys)
        self._shapes = {key: found for key in self._counts if (found := _shape(key))}

    def votes(self) -> Counter[str]:
        """How many cells are numbers under one mark only."""
        votes: Counter[str] = Counter()
        for key, shape in self._shapes.items():
            if len(shape.marks) == 1:
                votes[shape.marks[0]] += self._counts[key]
        return votes

    def example(self, mark: str | None) -> str | None:
        """A cell that only `mark` makes a number of; with None, one that both would read."""
        for key, shape in self._shapes.items():
            if shape.marked and shape.marks == ((mark,) if mark else tuple(_DIGITS)):
                return self._cells[self._keys.index(key)]
        return None

    @property
    def units(self) -> set[str]:
        return {shape.unit for shape in self._shapes.values() if shape.unit}

    def values(self, mark: str = "") -> Floats:
        """NaN where there is none. By default the mark is a point, unless more need a comma."""
        mark = mark or max(("point", "comma"), key=self.votes().__getitem__)
        values = np.fromiter(self._parsed(mark), np.float64, len(self._cells))
        values[np.isinf(values)] = np.nan
        return values

    def read(self, mark: str) -> tuple[Floats, Flags]:
        """The values, and which cells hold something other than a number or nothing."""
        values = self.values(mark)
        unreadable = np.isnan(values)
        for at in np.flatnonzero(unreadable):
            unreadable[at] = not is_missing(self._cells[at])
        return values, unreadable

    def _parsed(self, mark: str) -> Iterable[float]:
        parsers = {
            key: (shape.span, _TO_PYTHON["point" if shape.native else mark], 1 - 2 * shape.negative)
            for key, shape in self._shapes.items()
            if mark in shape.marks
        }
        for cell, key in zip(self._cells, self._keys, strict=True):
            if parser := parsers.get(key):
                span, table, sign = parser
                yield sign * float(cell[span].translate(table))
            else:
                yield np.nan
