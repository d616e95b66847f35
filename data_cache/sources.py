"""From the name of a source to its series."""

from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from data_cache.errors import SourceError
from data_cache.files.choices import Choices
from data_cache.samples import load_sample
from data_cache.series import Series, Source


class Located(NamedTuple):
    kind: str
    name: str
    version: Hashable = None


def locate(sources: Sequence[str], *, read_paths: bool) -> tuple[Located, ...]:
    found = []
    for each in sources:
        if each.startswith("sample:"):
            found.append(Located("sample", each[7:]))
        elif read_paths and Path(each).is_file():
            found.append(Located("file", each, Path(each).stat().st_mtime_ns))
        else:
            raise SourceError(f"{each} is not cached, and Tailsight is offline.")
    return tuple(found)


def load(source: Located, choices: Choices) -> Source:
    if source.kind == "sample":
        return load_sample(source.name)
    table = pd.read_csv(source.name, index_col=0, float_precision="round_trip")
    dated = table.index.name == "Date"
    days = (
        pd.to_datetime(table.index).to_numpy("datetime64[D]") if dated else table.index.to_numpy()
    )
    stem = Path(source.name).stem
    series = tuple(
        Series(stem if name == "Close" else name, days, table[name].to_numpy(float))
        for name in choices.columns or table.columns
    )
    return Source(title=stem, series=series, origin="File")
