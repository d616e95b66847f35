"""The way in to data_cache: its sources memoised, and its errors made ours."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields, replace

from core.analysis.memo import remember
from core.analysis.settings import Settings
from core.errors import DataError, Remedy
from data_cache.errors import SourceError, listed, shown
from data_cache.files.choices import Choices
from data_cache.limits import MAX_ASSETS
from data_cache.series import Reading, Series, Source
from data_cache.sources import Located, identify, load, locate

# The settings that say how to read a file.
READING_SETTINGS = tuple(each.name for each in fields(Choices) if each.name != "shared")
_FILES = ("file", "upload")


@contextmanager
def own_errors() -> Iterator[None]:
    try:
        yield
    except SourceError as error:
        raise _translated(error) from None


def _translated(error: SourceError) -> DataError:
    return DataError(str(error), [Remedy(*way) for way in error.ways])


def choices_of(settings: Settings, sources: Sequence[Located]) -> Choices:
    shared = bool(settings.columns) and sum(each.kind in _FILES for each in sources) > 1
    return Choices(shared=shared, **{name: getattr(settings, name) for name in READING_SETTINGS})


def located(sources: Sequence[str], *, read_paths: bool) -> tuple[Located, ...]:
    """Each source with its present version, downloaded first if need be."""
    if not sources:
        raise DataError(
            "No data is chosen. Name a Yahoo ticker, a file or a sample.",
            [Remedy("Use the S&P 500 sample", {"sources": ["sample:sp500"]})],
        )
    with own_errors():
        return locate(sources, read_paths=read_paths)


def _attempt(source: Located, choices: Choices) -> tuple[Source | DataError, Reading | None]:
    try:
        found = load(source, choices)
    except SourceError as error:
        return _translated(error), error.reading
    return found, found.reading


def loaded(source: Located, choices: Choices | None = None) -> Source:
    used = choices if choices and source.kind in _FILES else Choices()
    found, _ = remember(_attempt, source, used)
    if isinstance(found, DataError):
        raise DataError(str(found), found.remedies)
    return found


def readings(settings: Settings, *, read_paths: bool) -> list[tuple[str, Reading]]:
    """By source: how each file was read, or how far, even while the data cannot be had."""
    files = {}
    for name in settings.sources:
        with suppress(SourceError):
            if (source := identify(name, read_paths=read_paths)).kind in _FILES:
                files[name] = source
    choices = choices_of(settings, list(files.values()))
    attempts = {name: remember(_attempt, source, choices)[1] for name, source in files.items()}
    return [(name, reading) for name, reading in attempts.items() if reading]


def tickers_among(sources: Sequence[str]) -> list[str]:
    found = []
    for name in sources:
        with suppress(SourceError):
            found.append(identify(name, read_paths=False))
    return [each.name for each in found if each.kind == "ticker"]


def assets_of(sources: Sequence[Located], choices: Choices) -> tuple[list[Source], list[Series]]:
    """The sources, and all their series, each under a name that no other has."""
    found, named = [], dict[str, Series]()
    for source in sources:
        found.append(loaded(source, choices))
        for series in found[-1].series:
            name, copy = series.name, 1
            while name in named:
                copy += 1
                name = f"{series.name} ({copy})"
            named[name] = replace(series, name=name)
        if len(named) > MAX_ASSETS:
            raise DataError(f"There are more than {MAX_ASSETS} assets, which is the limit.")
    files = [each.reading for each in found if each.reading]
    if lost := [name for name in choices.columns if all(name in each.unmatched for each in files)]:
        raise DataError(
            f"No file among the sources has a column {listed([shown(name) for name in lost])}.",
            [Remedy("Detect the columns", {"columns": None})],
        )
    return found, list(named.values())
