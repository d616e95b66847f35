"""Which columns hold the prices to analyse, and whose they are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from data_cache.errors import SourceError, listed, shortened, shown
from data_cache.files import words
from data_cache.files.grid import NATIVE
from data_cache.files.headers import Field, Meaning, is_exactly, meaning
from data_cache.files.layout import Table, is_bookkeeping
from data_cache.files.words import folded

_MOST_OFFERED = 12
_WHY = {
    Field.ADJUSTED: "The adjusted close is preferred.",
    Field.CLOSE: "It is the close, and there is no adjusted close.",
    Field.LAST: "It is the last price, and there is no close.",
    Field.PRICE: "It is the price, and there is no close.",
    Field.RETURN: "It holds returns, and there are no prices.",
}


@dataclass(frozen=True)
class Column:
    position: int
    # Unique within the table.
    name: str
    header: str
    # The asset's name, if the headers give one.
    asset: str
    meaning: Meaning


def value_columns(table: Table, apart_from: int | None) -> list[Column]:
    """Every column that could hold prices or returns."""
    positions = [column for column in table.numeric if column != apart_from]
    positions = [column for column in positions if not is_bookkeeping(table, column)] or positions
    headers = [table.name(column) for column in positions]
    owners = _owners(table, positions, headers)
    columns: dict[str, Column] = {}
    for position, header, owner in zip(positions, headers, owners, strict=True):
        said = meaning(header)
        for other in map(meaning, table.labels(position)):  # a row of units, say
            if not other.rest:
                percent, currency = said.percent or other.percent, said.currency or other.currency
                said = replace(said, percent=percent, currency=currency)
        name = f"{owner} {header}" if owner and headers.count(header) > 1 else header
        name = f"{name} (column {position + 1})" if name in columns else name
        columns[name] = Column(position, name, header, owner, said)
    return list(columns.values())


def _owners(table: Table, positions: list[int], headers: list[str]) -> list[str]:
    """Each column's asset, from a second header row. A name may span the columns to its right."""
    best, most = [""] * len(positions), 0
    for row in table.headers:
        if row is table.main_header:
            continue
        spanned, owners = "", []
        for cell in row:
            spanned = cell or spanned
            owners.append(spanned)
        owners = [owners[position] for position in positions]
        distinct = len(set(zip(owners, headers, strict=True))) - len(set(headers))
        labelled = is_exactly(row[0], words.ASSET) and all(row[at] for at in positions)
        if (worth := 2 * distinct + labelled) > most:
            best, most = owners, worth
    return best


def which(columns: Sequence[Column], reason: str) -> SourceError:
    names = [column.name for column in columns]
    ways = [(shortened(name), {"columns": [name]}) for name in names[:_MOST_OFFERED]]
    if 1 < len(names) <= _MOST_OFFERED:
        ways.append(("All of them, as a portfolio", {"columns": names}))
    choice = listed([shown(name) for name in names], 8)
    return SourceError(f"Which column holds the prices? {reason} There is {choice}.", *ways)


def likeliest(columns: Sequence[Column], named: bool) -> tuple[list[Column], str]:
    """The best field of each asset, and why. A header that is no field is an asset's name."""
    exact = [each for each in columns if each.meaning.exact]
    fields = [each for each in columns if each.meaning.field != Field.UNKNOWN]
    unknown = [each for each in columns if each.meaning.field == Field.UNKNOWN]
    if len(columns) == 1 and not (exact and exact[0].meaning.field == Field.OTHER):
        return list(columns), "It is the only column of numbers."
    if not named:
        raise which(columns, "No header names them.")
    best = min(each.meaning.field for each in columns)
    plainly = [each for each in exact if each.meaning.field < Field.RETURN]
    by_asset = len({each.meaning.rest for each in fields}) < len(fields) or not unknown
    if plainly or (best <= Field.RETURN and (exact or by_asset) and not _outranked(best, unknown)):
        return _best_fields(columns, best), _WHY[best]
    if not exact or len(unknown) >= 3 * len(exact) + 3:  # LOW and OPEN are tickers too
        return list(columns), "No header is a field such as Close, so each column is an asset."
    if len(unknown) == 1:
        return unknown, "The other columns are known to be something else."
    raise which(columns, "No header says close or price.")


def _outranked(best: Field, unknown: Sequence[Column]) -> bool:
    """Beside "Change %", a column with an unknown header may well be the price."""
    return best == Field.RETURN and bool(unknown)


def _best_fields(columns: Sequence[Column], best: Field) -> list[Column]:
    usable = [each for each in columns if each.meaning.field <= Field.RETURN]
    top = [each for each in usable if each.meaning.field == best]
    if any(each.meaning.exact and not each.asset for each in usable):  # one asset's fields
        top = [each for each in top if each.meaning.exact] or top
        if len(top) > 1:
            raise which(top, "Several have an equal claim.")
        return top
    by_asset: dict[str, list[Column]] = {}
    for each in usable:
        by_asset.setdefault(each.asset or each.meaning.rest, []).append(each)
    chosen = []
    for asset, own in by_asset.items():
        first, *others = sorted(own, key=lambda each: each.meaning.field)
        if others and others[0].meaning.field == first.meaning.field:
            raise which(own, "Several have an equal claim.")
        chosen.append(
            replace(first, asset=asset) if len(usable) < len(columns) or others else first
        )
    return chosen


def matching(columns: Sequence[Column], wanted: str) -> list[Column]:
    """The columns that a user's word stands for: a name, a field, an asset or a number."""
    key = folded(" ".join(wanted.split()))
    if found := [each for each in columns if each.name == wanted]:
        return found
    if found := [each for each in columns if key in (folded(each.name), folded(each.header))]:
        return found
    owned = [each for each in columns if key == folded(each.asset or each.meaning.rest)]
    if owned and key:
        return [replace(each, asset=each.asset or wanted) for each in likeliest(owned, True)[0]]
    return [each for each in columns if wanted == str(each.position + 1)]


def asset_column(table: Table, chosen: str) -> int | None:
    """In a long table, the column that tells the rows of one date apart."""
    if chosen != "auto":
        return None if chosen == "none" else table.find(chosen, "asset_column")
    if len(table.date_columns) > 1:
        return None
    dates = table.date_cells(table.date_columns[0]) if table.date_columns else []
    repeats = len(dates) - len(set(dates))
    best, most = None, 0.0
    for column, sample in enumerate(table.samples):
        headed = is_exactly(table.name(column), words.ASSET)
        numbered = column in table.numeric and not headed and folded(table.name(column)) != "id"
        if column in table.date_columns or numbered or not sample or re.match(r"\d+:", sample[0]):
            continue
        cells = table.cells(column)
        names = set(cells) - {"", *table.labels(column)}
        if not 1 < len(names) <= len(cells) / 2:
            continue
        resolved = len(set(zip(dates, cells, strict=False))) - len(set(dates))
        if headed or (repeats > 1 and resolved > 0.9 * repeats and repeats >= len(names) - 1):
            worth = resolved + headed / 2 + 1 / len(names)
            if worth > most:
                best, most = column, worth
    return best


def asset_names(table: Table, column: int) -> list[str]:
    return [" ".join(cell.removeprefix(NATIVE).split()) for cell in table.cells(column)]
