"""From an xlsx workbook to a grid of cells."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime, time
from itertools import islice
from typing import Any
from zipfile import ZipFile

from data_cache.errors import SourceError, listed, shortened, shown
from data_cache.files.encoding import without_noise
from data_cache.files.grid import MAX_LINES, NATIVE, Grid, too_many_columns, too_many_rows
from data_cache.files.words import folded
from data_cache.limits import MAX_UNPACKED_BYTES, MEGABYTE
from data_cache.series import Reading

# openpyxl streams sheets, but holds these parts whole, at many times their size.
_MOST_TEXT_BYTES, _MOST_OTHER_BYTES = 40 * MEGABYTE, 8 * MEGABYTE
_ROW = re.compile(rb"<(?:\w+:)?row[ >]")
_CELL = re.compile(rb"<(?:\w+:)?c[ >/]")
_EXCEL_ROWS, _EXCEL_COLUMNS = 2**20, 2**14
_MOST_SHEETS, _ROWS_TO_JUDGE = 50, 60


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_grid(content: bytes, chosen: str, reading: Reading) -> Grid:
    import openpyxl

    try:
        with ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            _require_modest(archive)
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            reading.candidates["sheet"] = tuple(sheets)
            name, evidence = (
                _likeliest(sheets) if chosen == "auto" else (_named(sheets, chosen), "")
            )
            reading.decisions["sheet"] = (name, evidence)
            _require_short(archive, sheets[name]._worksheet_path)  # type: ignore[attr-defined]
            return Grid(_rows(sheets[name]))
    except (SourceError, MemoryError):
        raise
    except Exception:  # a damaged workbook can fail anywhere in zipfile, the XML parser or openpyxl
        raise SourceError(
            "It is damaged, or not an xlsx workbook. Save it as CSV or xlsx."
        ) from None


def _require_modest(archive: ZipFile) -> None:
    parts = archive.infolist()
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // MEGABYTE
        raise SourceError(f"It unpacks to more than {limit} MB, which is the limit.")
    for part in parts:
        if re.search(r"worksheets/[^/]*\.xml$|/media/|calcChain|pivotCache", part.filename):
            continue
        most = _MOST_TEXT_BYTES if "sharedStrings" in part.filename else _MOST_OTHER_BYTES
        if part.file_size > most:
            raise SourceError(
                f"Its part {shown(part.filename)} unpacks to more than {most // MEGABYTE} MB, "
                "which is the limit. Save the sheet as CSV."
            )


def _require_short(archive: ZipFile, path: str) -> None:
    """Counts rows without parsing them, so that a refusal is quick."""
    rows = cells_in_row = 0
    with archive.open(path) as part:
        while chunk := part.read(MEGABYTE):
            found = len(_ROW.findall(chunk))
            rows += found
            cells_in_row = 0 if found else cells_in_row + len(_CELL.findall(chunk))
            if rows > MAX_LINES:
                raise too_many_rows()
            if cells_in_row > _EXCEL_COLUMNS:
                raise too_many_columns()


def _named(sheets: dict[str, Any], chosen: str) -> str:
    by_number = {str(number): name for number, name in enumerate(sheets, 1)}
    by_name = {folded(name.strip()): name for name in sheets}
    if name := by_name.get(folded(chosen)) or by_number.get(chosen):
        return name
    raise _question(f"It has no sheet {shown(chosen)}, only", list(sheets))


def _question(opening: str, names: list[str]) -> SourceError:
    ways = [(shortened(name), {"sheet": name}) for name in names[:12]]
    return SourceError(f"{opening} {listed([shown(name) for name in names])}.", *ways)


def _likeliest(sheets: dict[str, Any]) -> tuple[str, str]:
    visible = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
    if len(visible) == 1:
        return visible[0], "It is the only one."
    if len(visible) > _MOST_SHEETS:
        raise _question("Which sheet holds the prices? It has", visible)
    filled = {
        name: sum(
            any(cell.startswith(NATIVE) or cell[:1].isdigit() for cell in cells)
            for _, cells in islice(_rows(sheets[name]), _ROWS_TO_JUDGE)
        )
        for name in visible or sheets
    }
    enough = min(10, max(filled.values()) / 2)
    tables = [name for name, rows in filled.items() if rows >= enough]
    if len(tables) > 1:
        raise _question("Which sheet holds the prices? There are tables in", tables)
    return tables[0], "No other sheet holds a table of numbers."


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    for number, cells in enumerate(islice(sheet.iter_rows(), _EXCEL_ROWS), 1):
        yield number, [_text(cell) for cell in cells]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        return str(value.date() if value.time() == time() else value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
            return f"{NATIVE}{100 * value:.15g}%"
        return f"{NATIVE}{value!r}"
    return without_noise(str(value))
