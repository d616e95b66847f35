"""Small files, and ways to read them."""

import io
from datetime import date

import numpy as np
import openpyxl
import pytest

from data_cache.errors import DataError
from data_cache.files.choices import Choices
from data_cache.files.reader import read_file

DAYS = ["2024-01-12", "2024-01-15", "2024-01-16"]
PRICES = [1234.5, 1240.25, 1229.0]
RETURNS = np.random.default_rng(0).normal(0, 0.01, 60).round(6)


def read(text, encoding="utf-8", **choices):
    content = text if isinstance(text, bytes) else text.encode(encoding)
    return read_file("file.csv", content, Choices(**choices))


def only(text, **how):
    (series,) = read(text, **how).series
    return [str(day) for day in series.days], series.values.tolist()


def by_name(text, **how):
    return {each.name: each.values.tolist() for each in read(text, **how).series}


def refusal(text, match, **how):
    """The changes that the error offers."""
    with pytest.raises(DataError, match=match) as caught:
        read(text, **how)
    return [dict(each.changes) for each in caught.value.remedies]


def table(header, row, days=DAYS, prices=PRICES):
    """`row` is a template of d (a date), p and c (the price, with a point and with a comma)."""
    rows = [
        row.format(d=date.fromisoformat(day), p=price, c=str(price).replace(".", ","), n=n)
        for n, (day, price) in enumerate(zip(days, prices, strict=True), 1)
    ]
    return "\n".join(filter(None, [header, *rows])) + "\n"


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
            if name == "Percent":
                sheet.cell(sheet.max_row, 1).number_format = "0.00%"
    book.save(content)
    return content.getvalue()
