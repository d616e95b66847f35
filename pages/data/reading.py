"""How each file was read: its first rows, every decision with its evidence, and the overrides."""

from collections.abc import Iterator

from dash.development.base_component import Component

from components.blocks import Block, Buttons, Caption, Column, Link, Strong, Table, Text
from components.controls import SettingControl, Shown
from components.page import panel
from components.view import View
from core.analysis.dataset import Reading
from core.analysis.loading import READING_SETTINGS, readings
from core.analysis.settings import OPTIONS
from core.analysis.storage import ENCODINGS

_MOST_FILES, _MOST_COLUMNS = 4, 40


def _readings(view: View) -> list[Reading]:
    return [each for _, each in readings(view.settings, read_paths=view.read_paths)]


class _Override(SettingControl):
    """A list of the option's words, and of the sheets, columns or rows that the files have."""

    def inputs(self) -> list[Component]:
        return [self._select()]

    def shown(self, view: View) -> Shown:
        files, value = _readings(view), str(self.read(view))
        names = [name for each in files for name in each.candidates.get(self.key, ())]
        choices = {**self.option.choices, **{name: name for name in names[:200]}}
        if self.key == "encoding":
            choices |= {name: name for name in ENCODINGS}
        if self.key == "header":
            choices |= {str(n): f"Row {n}" for each in files[:1] for n, _, _ in each.preview[:-2]}
        choices.setdefault(value, value)
        options = [{"value": word, "label": label} for word, label in choices.items()]
        hidden = value == self.option.default and not any(map(self._matters, files))
        return {"frame": {"hidden": hidden}, "select": {"options": options, "value": value}}

    def _matters(self, reading: Reading) -> bool:
        if self.key in ("sheet", "encoding", "separator"):
            return ("sheet" in reading.candidates) == (self.key == "sheet")
        return self.key != "input_returns" or self.key in reading.decisions

    def edit(self, view: View, part: str, value: object) -> dict[str, str | None]:
        chosen = self.option.read(value)
        return {self.key: None if chosen == self.option.default else str(chosen)}


def _preview(reading: Reading) -> Table:
    width = max(len(cells) for _, _, cells in reading.preview)
    roles = [reading.roles.get(at, "") for at in range(width)]
    columns = [
        Column(f"{at + 1}: {role}" if role else str(at + 1)) for at, role in enumerate(roles)
    ]
    return Table(
        [Column("Row"), Column("Read as"), *columns],
        [
            [f"{number:,}", part, *(Strong(c) if roles[at] else c for at, c in enumerate(cells))]
            for number, part, cells in reading.preview
        ],
        title=f"{reading.name}: its first and last rows",
        highlight=[at for at, (_, part, _) in enumerate(reading.preview) if part == "Header"],
    )


def _decisions(reading: Reading) -> Table:
    labels = {name: option.label for name, option in OPTIONS.items()} | {"columns": "Values"}
    return Table(
        [Column("Choice"), Column("Taken as"), Column("Why")],
        [
            [labels[name], what, why or "Set by you."]
            for name, (what, why) in reading.decisions.items()
        ],
    )


def _column_picker(view: View, reading: Reading) -> Iterator[Block]:
    names, chosen = reading.candidates.get("columns", ())[:_MOST_COLUMNS], view.settings.columns
    if len(names) > 1:
        fresh = {"weights": None, "currencies": None}
        links = [Link("Detect", {"columns": None, **fresh}, chosen=not chosen)]
        for name in names:
            toggled = [each for each in chosen if each != name] + [name] * (name not in chosen)
            links.append(Link(name, {"columns": toggled, **fresh}, chosen=name in chosen))
        yield Text(Strong("Columns to analyse."), " Pick several for a portfolio.")
        yield Buttons(links)


@panel(
    "How the file was read",
    controls=[_Override(name) for name in READING_SETTINGS if name != "columns"],
    needs_data=False,
    when=lambda view: bool(_readings(view)),
    help="Where a file can be read in two ways, Tailsight asks rather than guesses.",
)
def _reading(view: View) -> Iterator[Block]:
    files = _readings(view)
    for reading in files[:_MOST_FILES]:
        yield from _column_picker(view, reading)
        if reading.preview:
            yield _preview(reading)
        yield from map(Caption, reading.remarks)
        if reading.decisions:
            yield _decisions(reading)
    if len(files) > _MOST_FILES:
        yield Caption(f"The first {_MOST_FILES} of {len(files)} files. Open another to see it.")


PANEL = _reading
