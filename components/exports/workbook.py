"""The report as a workbook: a sheet for each chapter, with numbers and dates as such."""

import io
import math
import operator
from collections.abc import Iterable
from datetime import date
from typing import Any

import xlsxwriter

from components.exports.cells import format_of, headings, plain, words
from components.exports.document import Document, Passage
from components.ui import blocks
from components.ui.formats import NUMBER, Format, percent
from core.analysis import Dataset

# Excel has no dates before this one.
_FIRST_DATE = date(1900, 3, 1)
# Past this, the sheet of data holds the returns alone.
_MOST_PRICES = 2_000_000
_STYLES: dict[str, dict[str, Any]] = {
    "": {},
    "title": {"bold": True, "font_size": 15},
    "passage": {"bold": True, "font_size": 12, "font_color": "#2563b8"},
    "heading": {"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom"},
}


class _Sheet:
    """Written row by row, from the top."""

    def __init__(self, book: Any, name: str) -> None:
        self._book, self._sheet, self._row = book, book.add_worksheet(name), 0
        self._formats: dict[tuple[str, str], Any] = {}
        self._sheet.set_column(0, 0, 36)
        self._sheet.set_column(1, 255, 17)
        self._sheet.hide_gridlines(2)

    def _format(self, style: str, pattern: str = "General") -> Any:
        if (style, pattern) not in self._formats:
            properties = _STYLES[style] | {"num_format": pattern}
            self._formats[style, pattern] = self._book.add_format(properties)
        return self._formats[style, pattern]

    def add(
        self,
        cells: Iterable[blocks.Cell] = (),
        formats: Iterable[Format | None] = (),
        style: str = "",
    ) -> None:
        by_column = iter(formats)
        for column, cell in enumerate(cells):
            value, shown = plain(cell), format_of(cell, next(by_column, None)) or NUMBER
            at = (self._row, column)
            if isinstance(value, date) and value >= _FIRST_DATE:
                self._sheet.write_datetime(*at, value, self._format(style, "yyyy-mm-dd"))
            elif isinstance(value, int | float) and math.isfinite(value):
                self._sheet.write_number(*at, value, self._format(style, shown.excel))
            elif value is not None:
                text = shown(value) if isinstance(value, float) else str(value)
                # Never `write`, which would take "=1+1" for a formula.
                self._sheet.write_string(*at, text, self._format(style))
        self._row += 1

    def add_block(self, block: blocks.Block) -> None:
        match block:
            case blocks.Text():
                self.add([words(block.parts)])
            case blocks.Notice():
                self.add([block.text])
            case blocks.Bullets():
                for item in block.items:
                    self.add([item])
            case blocks.Code():
                for line in block.text.splitlines():
                    self.add([line])
            case blocks.Cards():
                for card in block.cards:
                    label = f"{card.label}, {card.unit}" if card.unit else card.label
                    self.add([label, card.value, card.detail, words([card.note])])
            case blocks.Table():
                if block.title:
                    self.add([block.title], style="heading")
                units = (f", {each.unit}" * bool(each.unit) for each in block.columns)
                self.add(map(operator.add, headings(block), units), style="heading")
                for row in block.rows:
                    self.add(row, (column.format for column in block.columns))

    def add_passage(self, passage: Passage) -> None:
        if all(isinstance(block, blocks.Chart | blocks.Caption) for block in passage.blocks):
            return
        self.add()
        if passage.panel.title:
            self.add([passage.panel.title], style="passage")
        for block in passage.blocks:
            self.add_block(block)


def _add_series(sheet: _Sheet, data: Dataset) -> None:
    prices, returns = data.prices, data.returns
    if prices.size > _MOST_PRICES:
        prices = prices.iloc[:, :0]
    first = "Date" if returns.dated else "Row"
    sheet.add([first, f"{returns.kind.capitalize()} return", *prices.columns], style="heading")
    days = prices.index.to_numpy().astype(returns.days.dtype).tolist()
    rows = zip(days, [None, *returns.values.tolist()], prices.to_numpy().tolist(), strict=True)
    formats = (None, percent(4))
    for day, change, levels in rows:
        sheet.add([day, change, *levels], formats)


def report_workbook(document: Document) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        for name, passages in document.chapters.items():
            sheet = _Sheet(book, name)
            sheet.add([document.title], style="title")
            sheet.add([document.subtitle])
            for passage in passages:
                sheet.add_passage(passage)
        _add_series(_Sheet(book, "Prices and returns"), document.view.unsplit.data)
    return content.getvalue()
