"""The way in to data_cache: its sources memoised, each file with its own answers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
from propcache import cached_property

from core.analysis.answers import (
    READING_SETTINGS,
    UNANSWERED,
    Edit,
    address_of,
    answers_in,
    own_answers,
    stated,
    with_answers,
)
from core.analysis.by_asset import Names
from core.analysis.memo import remember
from core.analysis.settings import OPTIONS, Settings
from core.errors import DataError, Remedy, SettingError
from core.messages import listed, quoted
from data_cache.errors import SourceError
from data_cache.files.choices import Choices
from data_cache.limits import MAX_ASSETS
from data_cache.series import Reading, Series, Source
from data_cache.sources import Located, identify, load, locate

_FILES = ("file", "upload")


@contextmanager
def own_errors() -> Iterator[None]:
    try:
        yield
    except SourceError as error:
        raise _translated(error) from None


def _translated(error: SourceError) -> DataError:
    return DataError(str(error), [Remedy(*way) for way in error.ways])


def located(sources: Sequence[str], *, read_paths: bool) -> tuple[Located, ...]:
    """Each source with its present version, downloaded first if need be."""
    if not sources:
        raise DataError(
            "No data is chosen. Name a Yahoo ticker, a file or a sample.",
            [Remedy("Use the S&P 500 sample", {"sources": ["sample:sp500"]})],
        )
    with own_errors():
        return locate([address_of(each) for each in sources], read_paths=read_paths)


def identified(source: str, *, read_paths: bool) -> Located:
    """Without a download. What cannot be told is passed on as a ticker, which will fail."""
    with suppress(SourceError):
        return identify(address_of(source), read_paths=read_paths)
    return Located("ticker", source)


def tickers_among(sources: Sequence[str]) -> list[str]:
    found = []
    for name in sources:
        with suppress(SourceError):
            found.append(identify(address_of(name), read_paths=False))
    return [each.name for each in found if each.kind == "ticker"]


def _attempt(source: Located, choices: Choices) -> tuple[Source | DataError, Reading | None]:
    try:
        found = load(source, choices)
    except SourceError as error:
        return _translated(error), error.reading
    return found, found.reading


def loaded(source: Located, choices: Choices | None = None) -> Source:
    found, _ = remember(_attempt, source, choices or UNANSWERED)
    if isinstance(found, DataError):
        raise DataError(str(found), found.remedies)
    return found


class Input(NamedTuple):
    """One source, and how to read it."""

    # As the settings name it, without its answers.
    address: str
    place: Located
    # None unless it is a file.
    choices: Choices | None

    @classmethod
    def of(cls, address: str, *, read_paths: bool) -> Input:
        place = identified(address, read_paths=read_paths)
        return cls(address, place, UNANSWERED if place.kind in _FILES else None)

    @property
    def name(self) -> str:
        """A file's own name, even if it has gone."""
        return self.reading.name if self.reading else self.address.rpartition("/")[2]

    @property
    def series(self) -> tuple[Series, ...]:
        """Empty while it cannot be read."""
        found, _ = remember(_attempt, self.place, self.choices or UNANSWERED)
        return () if isinstance(found, DataError) else found.series

    @property
    def reading(self) -> Reading | None:
        """How a file was read, or how far."""
        return remember(_attempt, self.place, self.choices)[1] if self.choices else None

    def answered(self, answers: Mapping[str, Any]) -> Input:
        return self._replace(choices=self.choices and with_answers(self.choices, answers))

    def with_its_columns(self) -> Input:
        """Without the chosen columns that the file does not have."""
        choices = self.choices or UNANSWERED
        reading = self._replace(choices=replace(choices, shared=True)).reading
        absent = reading.unmatched if reading else ()
        return self.answered({"columns": [name for name in choices.columns if name not in absent]})


def known_as(assets: Sequence[tuple[str, Input]]) -> list[Names]:
    """Each asset's name and, if it is its source's only one, the names of that source."""
    assets_in = Counter(source for _, source in assets)
    return [
        (name, *(_other_names(source) if assets_in[source] == 1 else ())) for name, source in assets
    ]


def _other_names(source: Input) -> tuple[str, ...]:
    reading = source.reading
    files = (reading.name, PurePath(reading.name).stem) if reading else ()
    return (source.address, source.place.name, *files)


def naming(inputs: Iterable[Input]) -> Edit:
    """The settings that give these inputs."""
    return stated([(each.address, each.choices) for each in inputs])


@dataclass(frozen=True)
class Inputs:
    """The sources that some settings name."""

    each: tuple[Input, ...]
    # The sources and the answers for all files, as the settings have them.
    given: tuple[tuple[str, ...], Choices]
    notices: tuple[str, ...]
    # Why a file's own answers were left out, if they were.
    fault: str

    @cached_property
    def file_names(self) -> dict[int, str]:
        """By position. Files with an open question come first."""
        files = [(at, each) for at, each in enumerate(self.each) if each.reading]
        return {at: each.name for at, each in sorted(files, key=lambda pair: bool(pair[1].series))}

    def answered(self, at: int, answers: Mapping[str, Any]) -> Edit:
        """The fewest changes that give these answers to one file, and to no other."""
        own = {name: to for name, to in answers.items() if name in READING_SETTINGS}
        edit = naming(e.answered(own) if n == at else e for n, e in enumerate(self.each))
        now = answers_in(self.given[1]) | {"sources": list(self.given[0])}
        others = {name: to for name, to in answers.items() if name not in own}
        return {name: to for name, to in edit.items() if to != now.get(name)} | others

    def assets(self) -> tuple[list[Source], list[Series]]:
        """The sources, and all their series, each under a name that no other has."""
        if self.fault:
            raise DataError(self.fault, [Remedy("Leave that out", self.answered(0, {}))])
        found, series = [], list[Series]()
        for at, each in enumerate(self.each):
            try:
                found.append(loaded(each.place, each.choices))
            except DataError as error:
                raise DataError(str(error), self._remedies(at, error)) from None
            series += found[-1].series
            if len(series) > MAX_ASSETS:
                raise DataError(f"There are more than {MAX_ASSETS} assets, which is the limit.")
        if lost := self._lost_columns():
            raise DataError(
                f"No file among the sources has a column {listed([quoted(name) for name in lost])}.",
                [Remedy("Detect the columns", {"columns": None})],
            )
        names = distinct([each.name for each in series])
        return found, [replace(each, name=name) for each, name in zip(series, names, strict=True)]

    def _lost_columns(self) -> list[str]:
        files = [each.choices for each in self.each if each.choices]
        used = {name for each in files for name in each.columns}
        overruled = len(files) == 1
        return [] if overruled else [name for name in self.given[1].columns if name not in used]

    def _remedies(self, at: int, error: DataError) -> Iterator[Remedy]:
        if not (choices := self.each[at].choices):
            yield from error.remedies
            return
        ways = [Remedy(way.label, self.answered(at, way.changes)) for way in error.remedies]
        yield from ways
        # A wrong answer must never be a dead end.
        afresh = self.answered(at, dict.fromkeys(answers_in(choices)))
        if afresh and all(way.changes != afresh for way in ways):
            yield Remedy("Forget the answers for this file", afresh)


def distinct(names: Sequence[str]) -> list[str]:
    taken: dict[str, None] = {}
    for name in names:
        free, copy = name, 1
        while free in taken:
            copy += 1
            free = f"{name} ({copy})"
        taken[free] = None
    return list(taken)


def inputs_of(settings: Settings, places: Sequence[Located]) -> Inputs:
    common = Choices(**{name: getattr(settings, name) for name in READING_SETTINGS})
    return remember(_inputs, settings.sources, tuple(places), common)


def inputs_at_hand(settings: Settings, *, read_paths: bool) -> Inputs:
    """Even while the data cannot be had."""
    return inputs_of(settings, [identified(s, read_paths=read_paths) for s in settings.sources])


def _inputs(sources: tuple[str, ...], places: tuple[Located, ...], common: Choices) -> Inputs:
    inputs, own, fault = [], list[Edit](), ""
    for source, place in zip(sources, places, strict=True):
        each = Input(address_of(source), place, common if place.kind in _FILES else None)
        try:
            each = each.answered(answers := own_answers(source))
        except SettingError as error:
            answers, fault = {}, f"After {quoted(each.address)}: {error}"
        inputs.append(each)
        own.append(answers)
    files = [at for at, each in enumerate(inputs) if each.choices]
    notices = []
    # An answer for all files may have been meant for some of them.
    for name in answers_in(common) if len(files) > 1 else ():
        sharing = [at for at in files if name not in own[at]]
        if name == "columns":
            for at in sharing:
                inputs[at] = inputs[at].with_its_columns()
            continue
        unfit = [at for at in sharing if _is_contradicted(inputs[at], name)]
        if 0 < len(unfit) < len(sharing):
            for at in unfit:
                inputs[at] = inputs[at].answered({name: None})
            spared = [inputs[at].name for at in unfit]
            value = getattr(common, name)
            notices.append(
                f"{OPTIONS[name].label}: '{OPTIONS[name].choices.get(value, value)}' does not fit "
                f"{listed(spared)}, so it holds for the other files only. To insist, write "
                f"#{name}={value} after a file's name."
            )
    return Inputs(tuple(inputs), (sources, common), tuple(notices), fault)


def _is_contradicted(file: Input, name: str) -> bool:
    """Whether the file reads well without this answer, and wrongly or not at all with it."""
    unaided, aided = file.answered({name: None}).series, file.series
    if not unaided or not aided:
        return bool(unaided)
    if name == "input":
        return unaided[0].kind == "prices" != aided[0].kind
    return name == "date_order" and not np.array_equal(unaided[0].days, aided[0].days)
