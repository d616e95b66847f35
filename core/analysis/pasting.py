"""A portfolio from lines pasted out of a spreadsheet, with an account of how they were read."""

import math
from collections import Counter
from dataclasses import replace

from core.analysis.answers import Edit
from core.analysis.portfolio_editor import Entry, PortfolioEditor, bad_holdings
from core.messages import listed
from data_cache.files import words
from data_cache.files.headers import is_exactly
from data_cache.files.pasted import read_pasted


def pasted(editor: PortfolioEditor, text: str, kind: str = "auto") -> tuple[Edit, str]:
    """Each line has a name and a number: percent, fractions or amounts."""
    names, numbers, kind = read_pasted(text, kind)
    lines = list(zip(names, numbers or [0.0] * len(names), strict=True))
    cash = [number for name, number in lines if is_exactly(name, words.CASH)]
    found = [replace(editor.find(n), weight=w) for n, w in lines if not is_exactly(n, words.CASH)]
    if not found:
        raise bad_holdings("A portfolio needs an asset as well as cash.")
    totals: dict[object, Entry] = {}
    for each in found:
        first = totals.get(each.asset)
        totals[each.asset] = replace(first, weight=first.weight + each.weight) if first else each
    entries = list(totals.values())
    if kind == "amounts":
        edit = editor.from_amounts(entries, [each.weight for each in entries], math.fsum(cash))
        said = [
            "The numbers were read as amounts of money, not as numbers of shares. The position's "
            f"value is now their sum, {float(edit['value']):,.12g}."
        ]
    elif cash and numbers and abs(sum(numbers) - 1) > 1e-3:
        raise bad_holdings(f"With the cash, the weights add to {sum(numbers):.2%}, not 100%.")
    else:
        edit = editor.edit(entries, weighted=bool(numbers))
        said = [f"The numbers were read as {kind} of the position's value."] * bool(numbers)
    lines_of = Counter(each.asset for each in found)
    if repeated := [each.name for each in entries if lines_of[each.asset] > 1]:
        said.append(f"Several lines for {listed(repeated)} were added up.")
    return edit, " ".join([*said, editor.from_yahoo(edit)]).strip()
