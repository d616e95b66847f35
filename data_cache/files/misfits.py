"""What is easily taken for prices or returns and is neither: yields, money, lists of holdings."""

import re
from collections.abc import Sequence

import numpy as np

from data_cache.errors import SourceError, listed, shown
from data_cache.files import words
from data_cache.files.columns import Column, offers
from data_cache.files.dates import is_date
from data_cache.files.grid import Grid, spread
from data_cache.files.headers import Field, is_exactly, meaning, mentions
from data_cache.files.kinds import holds_prices, is_level
from data_cache.files.layout import Table
from data_cache.files.numbers import is_number
from data_cache.series import Series

_TENOR = re.compile(
    r"(?:[a-z]{2,4}[ _]?)?\d+(?:[.,]\d)?[ _-]?(?:w|wks?|weeks?|m|mos?|months?|mois|monate?|"
    r"y|yrs?|years?|ans?|j|jahre?)"
    r"(?:=rr| (?:us )?(?:treasury|bund|gilt|swap|rate|bond|bill|note).*)?"
)
# The word, the benchmarks, and the codes of FRED, the ECB, the Bundesbank, the Fed, Bloomberg and
# Yahoo.
_YIELD = re.compile(
    r"(?<!high.)(?<!dividend.)(?<![a-z])(?:yields?|yld|ytm)(?![a-z])|(?:interest|swap|policy|bank|repo).rate"
    r"|zins|taux d.interet|tipo de interes|libor|euribor|fed(?:eral)?.?funds|国债收益率"
    r"|\b(?:sofr|sonia|eonia|estr|effr|dff|d?gs\d+(?:mo)?|dtb\d+\w*|tb\dms|dfii\d+|t\d+y\w+|daaa"
    r"|dbaa|mortgage\d+us|ir(?:lt|3t|st)\w+|sven(?:y|py)\d+|bbsis|(?:sr|py)_\d+[ym]|usgg\d+\w+"
    r"|gdbr\d+|gukg\d+)\b|\^(?:tnx|tyx|fvx|irx)"
)
# In a header, one word serves for a yield and a return.
_YIELD_OR_RETURN = re.compile(r"rendite|rendement|rendimi?ento|доходность")
_FUND = re.compile(r"\b(?:fund|etf|fonds|nav|shares?)\b")
# Names of money whatever the numbers; unless they are prices or fractions; and only on their own.
_PNL = re.compile(
    r"(?<![a-z])(?:p ?[&/+] ?l|p and l|profit.{0,5}loss|g ?[u&] ?v)(?![a-z])|pnl|盈亏|损益"
)
_MONEY = re.compile(
    r"(?<![a-z])(?:pl|profits?|loss(?:es)?|gains?|results?|mtm|gewinn|verlust|ergebnis|resultat"
    r"|pertes?|resultado|ganancias?|risultato)(?![a-z])|\(\$\)"
    r"|(?:[$€£]|usd|eur|gbp|chf|jpy) ?(?:k|mm?|mn|mio|millions?|'?000s?)\b|\b[km](?:usd|eur|[$€£])"
    r"|^(?:(?:net|daily|trading|total)[ _])*(?:income|revenues?|earnings|amount|change)$"
)
_RISK = re.compile(r"\b(?:c?var|es)(?![a-z])|shortfall|limit")
_ROWS_TO_SEARCH = 40


def are_yields(column: Column, series: Series, context: str) -> bool:
    said = column.meaning
    if said.riskless or said.cumulative or not is_level(series.values):
        return False
    if np.median(np.abs(series.values)) > 25:
        return False
    names = [words.folded(name) for name in (series.name, *column.table.labels(column.position))]
    if any(_TENOR.fullmatch(name) and name != "3m" for name in names):
        return True
    if said.field != Field.RETURN and (said.percent or "%" in column.units):
        return True
    own = " ".join(names)
    named = _YIELD_OR_RETURN.search(own) or _YIELD.search(f"{own} {context}")
    return bool(named and not _FUND.search(f"{own} {context}"))


def context_of(table: Table, file_name: str) -> str:
    """The file's name, then its titles and the words in its first row of data."""
    grid, start = table.grid, table.body.start
    titles = [grid.row(at)[0] for at in range(min(start, _ROWS_TO_SEARCH)) if grid.widths[at] == 1]
    lines = [file_name.replace("_", " "), *titles, *grid.row(start)[:60]]
    return " ".join(words.folded(line[:300]) for line in lines)


def about_yields(names: Sequence[str]) -> str:
    return (
        f"The numbers of {listed([shown(name) for name in names])} look like yields, not prices. "
        "A change in a yield is not a return, so their VaR is not that of holding a bond. Yields "
        "belong in a bond's valuation: load the prices of the bond, or of a bond fund, instead."
    )


def is_money(column: Column) -> bool:
    """Profits and losses, by the header or by a currency on numbers around zero."""
    said = column.meaning
    if said.percent or said.field == Field.RETURN or "%" in column.units:
        return False
    header = words.folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", column.header))
    # PL, PNL and GAIN are tickers too.
    ticker = re.fullmatch(r"[A-Z]{2,4}(?:\.[A-Z]+)?", column.header)
    if _PNL.search(header):
        return not (ticker and column.kind == "prices")
    if not _MONEY.search(header) and not (said.field == Field.UNKNOWN and column.units):
        return False
    if said.cumulative or not len(column.glance):
        return said.cumulative
    among_tickers = ticker and not column.units and len(column.table.numeric) > 3
    small = np.median(np.abs(column.glance)) < 0.03 and not column.units
    return not (holds_prices(column.glance, said) or among_tickers or small)


def _is_risk(column: Column) -> bool:
    """A VaR, an ES or a limit, as a desk reports them beside its profits and losses."""
    return bool(_RISK.search(column.header.lower())) and column.kind != "returns"


def about_money(columns: Sequence[Column]) -> str:
    return (
        f"The numbers of {listed([shown(each.name) for each in columns])} look like profits and "
        "losses in money, not prices or returns."
    )


def without_money(every: Sequence[Column]) -> list[Column]:
    """The other columns, if one of them says that it holds prices or returns."""
    rest = [each for each in every if not is_money(each)]
    fields = (each for each in rest if each.meaning.field <= Field.RETURN)
    if len(rest) < len(every) and not any(each.kind and not _is_risk(each) for each in fields):
        refuse_money(every)
    return rest


def refuse_money(columns: Sequence[Column]) -> None:
    if money := [each for each in columns if is_money(each)]:
        rest = [c for c in columns if c not in money and not _is_risk(c)]
        raise SourceError(
            f"{about_money(money)} Tailsight does not analyse a series in money: divide each by "
            "the value held, and load these returns, or load the history of that value.",
            *offers(rest),
        )


def refuse_holdings(grid: Grid) -> None:
    """A list has a row for each asset, where a history has one for each date."""
    for at in range(min(len(grid) - 2, _ROWS_TO_SEARCH)):
        header = grid.row(at)[:60]
        named = [c for c, cell in enumerate(header) if is_exactly(cell, words.ASSET | words.NAME)]
        sized = any(
            mentions(cell, words.WEIGHT | words.QUANTITY) or is_exactly(cell, words.SIZE)
            for cell in header
        )
        if not named or not (sized or any(meaning(cell).field < Field.RETURN for cell in header)):
            continue
        for column in named:
            cells = list(filter(None, grid.column(column, slice(at + 1, None))))
            if len(cells) < 2 or len(set(cells)) < 0.7 * len(cells):
                continue
            sample = spread(cells)
            unnamed = sum(is_date(cell) or (is_number(cell) and not sized) for cell in sample)
            if unnamed < len(sample) / 2 and not _has_run_of_dates(grid, at):
                raise SourceError(
                    f"It lists {'holdings' if sized else 'assets'}, a row for each, and is not a "
                    "history of prices. Paste its tickers and weights under Holdings on the Data "
                    "page, or name the tickers as sources and give their weights."
                )


def _has_run_of_dates(grid: Grid, header: int) -> bool:
    """STOCK and NAME may be the headers of prices."""
    for column, cell in enumerate(grid.row(header)[:60]):
        if is_exactly(cell, words.DATE):
            cells = list(filter(None, grid.column(column, slice(header + 1, None))))
            if len(set(cells)) > max(2, len(cells) / 2):
                return True
    return False
