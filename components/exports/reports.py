"""The forms that a report can take, by file suffix."""

from collections.abc import Callable

from components.exports.document import Document
from components.exports.html_report import report_html
from components.exports.workbook import report_workbook

WRITERS: dict[str, Callable[[Document], bytes]] = {".html": report_html, ".xlsx": report_workbook}
