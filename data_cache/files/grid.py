"""A file's cells as text. Rows are kept joined, which takes a tenth of the memory of lists."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise, zip_longest
from typing import TypeVar

from data_cache.errors import DataError, over_limit
from data_cache.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

Item = TypeVar("Item")

JOIN = "\x1f"
# Starts a workbook's numbers, whose decimal mark is known whatever the text cells use.
NATIVE = "\x02"
# Titles, headers and footers do not count towards the limit on rows.
MAX_LINES = MAX_ROWS + 1_000
_CHUNK_CELLS = 100_000


def too_many(limit: int, unit: str) -> DataError:
    return over_limit(f"It has more than {limit:,} {unit}, which is the limit.", limit, unit)


def spread(items: Sequence[Item], most: int = 60) -> Sequence[Item]:
    """At most `most` items, evenly spaced."""
    return items[:: -(-len(items) // most) or 1]


class Grid:
    """The rows that are not blank, each with its number in the file."""

    def __init__(self, rows: Iterable[tuple[int, Sequence[str]]], separator: str = "") -> None:
        self.separator = separator
        self.numbers: list[int] = []
        self.widths: list[int] = []
        self.width = 0
        self._rows: list[str] = []
        for number, cells in rows:
            if not (row := JOIN.join(map(str.strip, cells)).rstrip(JOIN)):
                continue
            self._rows.append(row)
            self.numbers.append(number)
            self.widths.append(row.count(JOIN) + 1)
            self.width = max(self.width, self.widths[-1])
            if len(self._rows) > MAX_LINES:
                raise too_many(MAX_ROWS, "rows")
            if self.width > MAX_COLUMNS:
                raise too_many(MAX_COLUMNS, "columns")
            if self.width * len(self._rows) > MAX_CELLS:
                raise too_many(MAX_CELLS, "cells")
        self._columns = self._by_column()

    def _by_column(self) -> list[str]:
        pieces: list[list[str]] = [[] for _ in range(self.width)]
        step = _CHUNK_CELLS // max(self.width, 1)
        for start in range(0, len(self), step):
            rows = [row.split(JOIN) for row in self._rows[start : start + step]]
            rows[0] += [""] * (self.width - len(rows[0]))
            for piece, cells in zip(pieces, zip_longest(*rows, fillvalue=""), strict=True):
                piece.append(JOIN.join(cells))
        return [JOIN.join(piece) for piece in pieces]

    def __len__(self) -> int:
        return len(self._rows)

    def row(self, position: int) -> list[str]:
        return self._rows[position].split(JOIN) + [""] * (self.width - self.widths[position])

    def line(self, position: int) -> str:
        return self._rows[position]

    def column(self, position: int, rows: slice = slice(None)) -> list[str]:
        return self._columns[position].split(JOIN)[rows]

    def with_gaps(self) -> Grid:
        """A blank line among the values of a single column is a missing value."""
        steps = [later - number for number, later in pairwise(self.numbers)]
        if self.width > 1 or steps.count(1) in (0, len(steps)):
            return self
        rows = dict(zip(self.numbers, self._rows, strict=True))
        numbers = range(self.numbers[0], self.numbers[-1] + 1)
        return Grid(((number, [rows.get(number, "-")]) for number in numbers), self.separator)

    def part(self, rows: range) -> Grid:
        return Grid(((self.numbers[at], self.row(at)) for at in rows), self.separator)

    def transposed(self, first: int) -> Grid:
        """The rows from `first` on, as columns."""
        columns = (self.column(at, slice(first, None)) for at in range(self.width))
        return Grid(enumerate(columns, 1))
