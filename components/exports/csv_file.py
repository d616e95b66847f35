"""CSV with every digit of each number, and text that a spreadsheet will not run."""

import csv
import io
import math
from collections.abc import Iterable, Sequence

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _cell(value: object, decimal: str) -> object:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(_FORMULA_STARTS) else value
    if isinstance(value, float):
        return None if math.isnan(value) else str(value).replace(".", decimal)
    return value


def csv_text(
    header: Sequence[str],
    rows: Iterable[Iterable[object]],
    delimiter: str = ",",
    decimal: str = ".",
) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerows([_cell(value, decimal) for value in row] for row in (header, *rows))
    return text.getvalue()
