"""The report's content, gathered from the pages' own panels, so that the two cannot disagree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from components.exports.cells import without_links
from components.framework.page import Chapter, Panel
from components.framework.view import View
from components.ui.blocks import Block
from components.ui.formats import CONFIDENCE, day_text


@dataclass(frozen=True)
class Passage:
    """What one panel shows."""

    panel: Panel
    blocks: Sequence[Block]


@dataclass(frozen=True, kw_only=True)
class Document:
    title: str
    subtitle: str
    chapters: dict[str, list[Passage]]
    view: View


def _passages(chapter: Chapter, view: View) -> Iterator[Passage]:
    for panel in chapter.panels:
        if blocks := [block for each in panel.blocks(view) if (block := without_links(each))]:
            yield Passage(panel, blocks)


def write_document(chapters: Sequence[Chapter], view: View) -> Document:
    data, chosen = view.analysis.data, view.settings
    return Document(
        title=f"Risk report: {data.title}",
        subtitle=f"VaR and ES at {CONFIDENCE(chosen.confidence)} over {view.periods()}, on "
        f"{view.money(chosen.value)}, for {view.forecast_for(latest=True)}. "
        f"Written on {day_text(date.today())}.",
        chapters={
            chapter.title: list(_passages(chapter, view))
            for chapter in chapters
            if chapter.when is None or chapter.when(view)
        },
        view=view,
    )
