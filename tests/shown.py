"""What a page says, without a browser."""

import re
from html import unescape

from components.framework.markup import blocks_html
from components.framework.url_state import UrlState
from components.framework.view import View
from components.ui.blocks import Chart, Notice
from components.ui.figures.encoding import figure_json


class Shown:
    """`Shown(PAGE, "source=sample:sp500")`. Unlike the web, it may read files as sources."""

    def __init__(self, page, search="source=sample:sp500", quick=False):
        self.view = View(UrlState.parse(search), quick=quick, read_paths=True)
        assert self.view.faults == []
        self._panels = {panel.key: panel for panel in page.panels}

    def blocks(self, key):
        """The blocks of one panel. An unexpected error is raised rather than shown."""
        panel = self._panels[key]
        blocks = panel.blocks(self.view)
        if any(isinstance(each, Notice) and "server's log" in each.text for each in blocks):
            list(panel.build(self.view))
        for chart in (each for each in blocks if isinstance(each, Chart)):
            figure_json(chart)
        return blocks

    def first(self, key, kind):
        return next(block for block in self.blocks(key) if isinstance(block, kind))

    def text(self, *keys):
        """The words of these panels; by default, of all."""
        html = "".join(blocks_html(self.blocks(key)) for key in keys or self._panels)
        html = re.sub(r"</?(strong|span|a|button|i)\b[^>]*>", "", html)
        return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())
