"""What a portfolio keeps when its data changes: weights, currencies and each file's answers."""

import re
from collections.abc import Sequence
from dataclasses import fields, replace

from core.analysis.answers import UNANSWERED, Edit, address_of, own_answers
from core.analysis.holdings import Holdings, Position, per_asset
from core.analysis.loading import Input, naming
from core.analysis.settings import Settings
from data_cache.errors import listed

_DEFAULTS: Edit = {each.name: each.default for each in fields(Settings)}
# What tells one day's download from the next: a date, or a browser's "(1)".
_STAMP = re.compile(r"20\d\d[-_. ]?\d\d[-_. ]?\d\d|\d\d[-_.]\d\d[-_.]\d{2,4}|\s*\(\d+\)")


def applied(settings: Settings, edit: Edit) -> Settings:
    return replace(settings, **{k: _DEFAULTS[k] if to is None else to for k, to in edit.items()})


def carried(held: Holdings, after: Settings) -> Edit:
    """What `after`, which names other sources or reads them otherwise, keeps of `held`."""
    known = {each.address: each for each in held.inputs}
    if list(known) == [address_of(each) for each in after.sources]:
        return _kept(held, after, held.positions) if _is_stated(held) else {}
    inputs = [
        known.get(source)
        or Input.of(address_of(source), read_paths=held.read_paths).answered(own_answers(source))
        for source in after.sources
    ]
    places = {each.place[:2] for each in inputs}
    staying = [each for each in held.positions if each.source.place[:2] in places]
    return naming(inputs) | _kept(held, applied(after, naming(inputs)), staying)


def _is_stated(held: Holdings) -> bool:
    return held.is_weighted or any(each.currency for each in held.positions)


def _kept(
    held: Holdings, after: Settings, positions: Sequence[Position], *, insist: bool = False
) -> Edit:
    """The weights and currencies of `positions`, for the assets of `after`.

    Where `insist` is set, an asset that has gone stays named, so that the user is asked about it.
    """
    named = per_asset(positions, held.is_weighted, named=True)
    new = Holdings(applied(after, named), read_paths=held.read_paths)
    insist |= any(each.is_pending for each in positions)
    if any(each.is_pending for each in new.positions) or (insist and new.strangers):
        return named
    # An asset's name may change with the columns beside it.
    same = {(each.source.address, each.columns): each for each in positions if each.columns}
    found = [
        replace(each, weight=old.weight, currency=old.currency)
        if (old := same.get((each.source.address, each.columns))) and new.strangers
        else each
        for each in new.positions
    ]
    return per_asset(found, held.is_weighted and any(each.weight for each in found))


def without(held: Holdings, source: str) -> Edit:
    """The portfolio less an upload. Its weight becomes cash."""
    others = [each for each in held.positions if not _is_same(each.source.address, source)]
    if len(others) == len(held.positions):
        return {}
    return held.edit(others) if others else {"sources": None}


def added(held: Holdings, source: str) -> Edit:
    if any(_is_same(each.address, source) for each in held.inputs):
        return {}
    return {"sources": [*held.settings.sources, source]}


def uploaded(held: Holdings, sources: Sequence[str]) -> tuple[Edit, str]:
    """A later copy of a file that is held takes its place. Other files open on their own."""
    later: dict[Input, Input] = {}
    others = []
    for new in (Input.of(each, read_paths=False) for each in sources):
        files = (each for each in held.inputs if each.choices and each not in later)
        if old := next((each for each in files if _succeeds(new, each)), None):
            later[old] = _read_like(new, old)
        else:
            others.append(new)
    if not later:
        said = "Your holdings were closed. To keep them, go Back and press Add beside the file."
        return {"sources": list(sources)}, said * held.is_weighted
    chosen = held.settings
    edit = naming([*(later.get(each, each) for each in held.inputs), *others])
    moved = [replace(each, source=later.get(each.source, each.source)) for each in held.positions]
    edit |= _kept(held, applied(chosen, edit), moved, insist=True)
    edit |= {name: getattr(chosen, name) for name in ("currency", "non_positive")}
    edit = {name: None if to == _DEFAULTS[name] else to for name, to in edit.items()}
    names = listed([old.reading.name if old.reading else old.address for old in later])
    return edit, f"Taken as a later copy of {names}. The holdings stay as they were."


def _is_same(address: str, other: str) -> bool:
    """Whether two uploads are the same bytes, under whatever names."""
    return address.partition("/")[0] == other.partition("/")[0]


def _shares_rows(new: Input, old: Input) -> bool:
    mine, theirs = (
        {cells for _, part, cells in each.preview if part == "Data"} if each else set()
        for each in (new._replace(choices=old.choices).reading, old.reading)
    )
    return len(mine & theirs) > 1


def _succeeds(new: Input, old: Input) -> bool:
    if _is_same(new.address, old.address) or _shares_rows(new, old):
        return True
    if not (new.reading and old.reading):
        return False
    names = {*(each.name for each in new.series), *new.reading.candidates.get("columns", ())}
    if any(each.name in names for each in old.series):
        return True
    if len(new.series) > 1 or (new.series and len(old.series) > 1):
        return False
    return _STAMP.sub("", new.reading.name) == _STAMP.sub("", old.reading.name)


def _read_like(new: Input, old: Input) -> Input:
    """Answers carry over only to a file that is plainly the same. Chosen columns always do."""
    if old.series and _shares_rows(new, old):
        return new._replace(choices=old.choices).with_its_columns()
    return new.answered({"columns": (old.choices or UNANSWERED).columns}).with_its_columns()
