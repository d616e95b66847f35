"""The way in to data_cache: its sources memoised, and its errors made ours."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace

from core.analysis.memo import remember
from core.analysis.settings import Settings
from core.errors import DataError, Remedy
from data_cache.errors import SourceError
from data_cache.files.choices import Choices
from data_cache.limits import MAX_ASSETS
from data_cache.series import Series, Source
from data_cache.sources import Located, load, locate

# The settings that say how to read a file.
READING_SETTINGS = tuple(each.name for each in fields(Choices))


@contextmanager
def own_errors() -> Iterator[None]:
    try:
        yield
    except SourceError as error:
        raise DataError(str(error), [Remedy(*way) for way in error.ways]) from None


def choices_of(settings: Settings) -> Choices:
    return Choices(**{name: getattr(settings, name) for name in READING_SETTINGS})


def located(sources: Sequence[str], *, read_paths: bool) -> tuple[Located, ...]:
    """Each source with its present version, downloaded first if need be."""
    if not sources:
        raise DataError(
            "No data is chosen. Name a Yahoo ticker, a file or a sample.",
            [Remedy("Use the S&P 500 sample", {"sources": ["sample:sp500"]})],
        )
    with own_errors():
        return locate(sources, read_paths=read_paths)


def _load(source: Located, choices: Choices) -> Source:
    with own_errors():
        return load(source, choices)


def loaded(source: Located, choices: Choices) -> Source:
    return remember(_load, source, choices if source.kind in ("file", "upload") else Choices())


def assets_of(sources: Sequence[Source]) -> list[Series]:
    """Every series, under a name that no other has."""
    every = [(source, series) for source in sources for series in source.series]
    if len(every) > MAX_ASSETS:
        raise DataError(f"There are {len(every):,} assets; the limit is {MAX_ASSETS}.")
    named: dict[str, Series] = {}
    for _, series in every:
        name, copy = series.name, 1
        while name in named:
            copy += 1
            name = f"{series.name} ({copy})"
        named[name] = replace(series, name=name)
    return list(named.values())
