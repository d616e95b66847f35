"""From a file's bytes to its series, recording each decision on the way."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from data_cache.errors import SourceError, counted, listed, shortened, shown
from data_cache.files import words
from data_cache.files.choices import Choices
from data_cache.files.columns import (
    Column,
    asset_column,
    asset_names,
    likeliest,
    matching,
    value_columns,
    which,
)
from data_cache.files.date_column import ORDERS, Dates, read_dates
from data_cache.files.encoding import decode
from data_cache.files.extraction import (
    ASSUMED_POINT,
    MARKS,
    decimal_mark,
    refuse_spoilt,
    series_of,
    split_rows,
)
from data_cache.files.grid import Grid, spread
from data_cache.files.headers import Field, is_exactly, meaning
from data_cache.files.kinds import INPUTS, decide_input, holds_prices, look_like_bars
from data_cache.files.layout import dates_across, find_table
from data_cache.files.numbers import Numbers, is_number
from data_cache.files.preview import describe_table, preview
from data_cache.files.text import text_grid
from data_cache.files.workbook import is_workbook, workbook_grid
from data_cache.limits import MAX_ASSETS, MAX_FILE_BYTES, MEGABYTE
from data_cache.series import EMPTY, Flags, Kind, Reading, Series, Source


@contextmanager
def _reading(name: str, content: bytes) -> Iterator[Reading]:
    """Errors on the way name the file, and carry the reading so far."""
    name = shortened(name, 80)
    if len(content) > MAX_FILE_BYTES:
        limit = MAX_FILE_BYTES // MEGABYTE
        raise SourceError(f"{name} is larger than {limit} MB, the limit for a file.")
    reading = Reading(name=name)
    try:
        yield reading
    except SourceError as error:
        raise SourceError(f"{name}: {error}", *error.ways, reading=reading) from None


def read_file(name: str, content: bytes, choices: Choices) -> Source:
    """Raises `SourceError` rather than guess."""
    with _reading(name, content) as reading:
        return _Reader(_grid(content, choices, reading), choices, reading).source()


def require_table(name: str, content: bytes) -> None:
    """Refuses a file that no setting could make readable."""
    try:
        with _reading(name, content) as reading:
            _grid(content, Choices(), reading)
    except SourceError as error:
        if not error.ways:
            raise


def _grid(content: bytes, choices: Choices, reading: Reading) -> Grid:
    def split(text: str) -> Grid:
        grid, evidence = text_grid(text, choices.separator)
        reading.decisions["separator"] = (grid.separator.capitalize(), evidence)
        return grid

    if is_workbook(content):
        grid = workbook_grid(content, choices.sheet, reading)
    else:
        text, encoding, evidence = decode(content, choices.encoding)
        reading.decisions["encoding"] = (encoding, evidence)
        grid = split(text)
    # A spreadsheet that is given the wrong separator puts each whole line in one cell.
    if grid.width == 1 and not any(map(is_number, spread(lines := grid.column(0)))):
        grid = split("\n".join(lines))
    if not len(grid):
        raise SourceError("It is empty.")
    grid = grid.with_gaps()
    if (first := dates_across(grid)) is not None:
        grid = grid.transposed(first)
        reading.remarks.append("The dates run along a row, so rows were read as columns.")
    reading.preview.extend(preview(grid))
    return grid


class _Reader:
    def __init__(self, grid: Grid, choices: Choices, reading: Reading) -> None:
        self.choices, self.reading = choices, reading
        self.notices: list[str] = []
        self.table = find_table(grid, choices)
        self.assets_at = asset_column(self.table, choices.asset_column)
        describe_table(self.table, self.assets_at, choices, reading)
        self.assets = [] if self.assets_at is None else asset_names(self.table, self.assets_at)
        self.dates: dict[int, Dates] = {}
        self.units: set[str] = set()

    def source(self) -> Source:
        columns, wanted = self._columns()
        positions = [each.position for each in columns]
        mark, evidence = self.choices.decimal, ""
        if mark == "auto":
            mark, evidence = decimal_mark(self.table, positions)
        if evidence == ASSUMED_POINT:
            self.notices.append(evidence)
        self.reading.decisions["decimal"] = (MARKS[mark], evidence)
        misaligned = split_rows(self.table, positions)
        found = [
            (column, series)
            for column in columns
            for series in self._series(column, mark, misaligned, wanted, alone=len(columns) == 1)
        ]
        if empty := [shown(series.name) for _, series in found if not len(series.values)]:
            raise SourceError(f"There are no values for {listed(empty)}.")
        if len(found) > 1 and not self.choices.columns:
            self._require_assets(found)
        series = self._as_kind(found)
        return Source(
            title=series[0].name if len(series) == 1 else self.reading.name,
            series=tuple(series),
            origin=self.reading.name,
            reading=self.reading,
            notices=tuple(f"{self.reading.name}: {text}" for text in self.notices),
        )

    def _columns(self) -> tuple[list[Column], list[str]]:
        """The columns to read and, in a long table, the assets."""
        every = value_columns(self.table, self.assets_at)
        if not every:
            raise SourceError("It has no column of numbers beside its dates.")
        assets = [name for name in dict.fromkeys(self.assets) if name]
        assets = [name for name in assets if name not in self.table.labels(self.assets_at or 0)]
        self.reading.candidates["columns"] = (*assets[:2_000], *(each.name for each in every))
        by_key = {words.folded(name): name for name in assets}
        columns, wanted, evidence = [], [], ""
        for name in self.choices.columns:
            if asset := by_key.get(words.folded(name)):
                wanted.append(asset)
            elif found := matching(every, name):
                columns += found
            else:
                self.reading.unmatched.append(name)
        if self.reading.unmatched and not self.choices.shared:
            names = [shown(each) for each in self.reading.candidates["columns"]]
            raise SourceError(
                f"It has no column of numbers called {shown(self.reading.unmatched[0])}, only "
                f"{listed(names, 8)}.",
                ("Detect the column", {"columns": None}),
            )
        if not columns:
            columns, evidence = likeliest(every, bool(self.table.header_rows))
            if len(columns) == 1 < len(every) and columns[0].meaning.field == Field.UNKNOWN:
                self.notices.append(f"Column {shown(columns[0].name)} was taken for the price.")
        if assets and len(columns) > 1:
            raise which(columns, "A long table has one value for each asset and date.")
        if (count := len(wanted or assets or columns)) > MAX_ASSETS:
            raise SourceError(f"It has {count:,} assets; the limit is {MAX_ASSETS}. Choose some.")
        self.reading.decisions["columns"] = (listed([c.name for c in columns], 6), evidence)
        self.reading.roles.update(dict.fromkeys((each.position for each in columns), "Values"))
        return columns, wanted or assets

    def _dates_for(self, column: int) -> tuple[int | None, Dates | None]:
        if not self.table.date_columns:
            return None, None
        first = self.table.date_columns[0]
        at = max((each for each in self.table.date_columns if each < column), default=first)
        if at not in self.dates:
            dates = self.dates[at] = read_dates(self.table.date_cells(at), self.choices.date_order)
            self.reading.decisions["date_order"] = (ORDERS[dates.order], dates.evidence)
        return at, self.dates[at]

    def _series(
        self, column: Column, mark: str, misaligned: Flags, assets: list[str], *, alone: bool
    ) -> Iterator[Series]:
        table, cells = self.table, self.table.cells(column.position)
        numbers = Numbers(cells)
        self.units |= numbers.units
        values, unreadable = numbers.read(mark)
        date_at, dates = self._dates_for(column.position)
        repeated = np.zeros(len(cells), bool)  # the header again, where files were joined
        for at in np.flatnonzero(unreadable).tolist():
            repeated[at] = " ".join(cells[at].split()) in table.labels(column.position)
        filled = ~np.isnan(values)
        faults = {"width": misaligned & ~repeated, "number": unreadable & ~repeated}
        if dates is not None:
            faults["date"] = filled & np.isnat(dates.days)
        if assets:
            faults["asset"] = filled & np.array([not name for name in self.assets])
        if self.choices.unreadable == "refuse":
            refuse_spoilt(table, column.position, date_at, faults)
        if lost := int(sum(faults[key].sum() for key in ("date", "asset") if key in faults)):
            self.notices.append(f"Left out {counted(lost, 'row')} without a date or an asset.")
        spoilt = faults["width"] | faults["number"]
        rows: dict[str, list[int]] = {name: [] for name in assets}
        for at, name in enumerate(self.assets):
            if name in rows:
                rows[name].append(at)
        groups = {name: np.array(own) for name, own in rows.items()}
        for name, own in (groups or {self._name(column, alone): np.flatnonzero(~repeated)}).items():
            series = series_of(shortened(name, 60), own, values, spoilt, dates, table, self.choices)
            if not alone and len(series.days):  # an asset that starts late has no gap before it
                inside = series.between(series.days[0], series.days[-1]).dropped[EMPTY]
                series = replace(series, dropped={**series.dropped, EMPTY: inside})
            picks = (name, column.name) if assets else (column.name,)
            yield replace(series, columns=picks, currency=self._currency(column, numbers, own))

    def _name(self, column: Column, alone: bool) -> str:
        if column.asset:
            return column.asset
        if alone and (column.meaning.exact or not self.table.labels(column.position)):
            return PurePath(self.reading.name).stem or self.reading.name
        return column.name

    def _currency(self, column: Column, numbers: Numbers, rows: Iterable[int]) -> str | None:
        codes = {words.CURRENCY_SIGNS.get(unit, unit) for unit in numbers.units - {"%"}}
        for at in range(self.table.grid.width):
            if is_exactly(self.table.name(at), words.CURRENCY):
                cells = self.table.cells(at)
                codes |= {cells[row] for row in rows} & words.CURRENCY_CODES
        codes = (codes | {column.meaning.currency}) - {None}
        if len(codes) > 1:
            self.notices.append(f"Its prices mix {listed(sorted(map(str, codes)))}, unconverted.")
        return codes.pop() if len(codes) == 1 else None

    def _require_assets(self, found: Sequence[tuple[Column, Series]]) -> None:
        """Several series make a portfolio only if they are not one asset's fields."""
        offered = [replace(c, name=series.name) if self.assets else c for c, series in found]
        if self.assets and sum(meaning(series.name).exact for _, series in found) > len(found) / 2:
            raise which(offered, "The rows hold several fields of one asset.")
        if self.assets or any(column.asset for column, _ in found):
            return
        if look_like_bars([series.values for _, series in found]):
            raise which(offered, "They look like one asset's open, high, low and close.")
        if self.choices.input == "auto":
            verdicts = {holds_prices(series.values, column.meaning) for column, series in found}
            if True in verdicts and len(verdicts) > 1:
                raise which(offered, "Some look like prices and some do not.")

    def _as_kind(self, found: Sequence[tuple[Column, Series]]) -> list[Series]:
        given, evidence = self.choices.input, ""
        if given == "auto":
            values, said = [s.values for _, s in found], [c.meaning for c, _ in found]
            given, evidence, by_size = decide_input(values, said, "%" in self.units)
            if by_size:
                self.notices.append(f"The numbers were read as {INPUTS[given].lower()}. {evidence}")
        self.reading.decisions["input"] = (INPUTS[given], evidence)
        if given == "prices":
            return [series for _, series in found]
        stated = {column.meaning.compounding for column, _ in found}
        chosen, evidence = self.choices.input_returns, ""
        if chosen == "auto" and len(stated) == 1 and (only := stated.pop()):
            chosen, evidence = only, "The header says so."
        kinds: dict[str, Kind] = {"log": "log", "simple": "simple"}
        self.reading.decisions["input_returns"] = (
            (f"{chosen.capitalize()} returns", evidence)
            if chosen in kinds
            else ("Of the kind being analysed", "The header says neither log nor simple.")
        )
        scale = 100 if given == "percent" or "%" in self.units else 1
        kind = kinds.get(chosen, "returns")
        return [replace(series, values=series.values / scale, kind=kind) for _, series in found]
