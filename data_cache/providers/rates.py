"""Each day's closing exchange rate, from Yahoo's bars for `=X` pairs.

Since 2010 the "close" of such a bar is a quote from the start of its day: the bar is *early*. The
day's real close is then the first quote of the next bar.
"""

import numpy as np

from data_cache.series import Days, Flags, Floats

# In EURUSD=X. For prices that were cached without the rest of their bars.
EARLY_SINCE = np.datetime64("2010-08-04")
# A quiet day can look like either kind, so it takes this many bars to show a change of kind.
_BARS_TO_SWITCH = 4.0


def is_pair(ticker: str) -> bool:
    return ticker.endswith("=X")


def from_bars(
    days: Days, opens: Floats, highs: Floats, lows: Floats, closes: Floats
) -> tuple[Days, Floats]:
    """Days and their closes. NaN where the next day's first quote is needed and missing."""
    opens = np.where(opens > 0, opens, np.nan)
    to_next = np.abs(np.append(opens[1:], np.nan) - closes)
    # An early close is nearer its own open than the next, and the bar's range covers the way there.
    # A bar that holds only the day's last quotes has no such range.
    looks_early = (np.abs(closes - opens) < to_next) & (highs - lows > to_next / 2)
    votes = np.where(looks_early, 1, np.where(np.isfinite(to_next + opens), -1, 0))
    return _moved(days, closes, _in_runs(votes), np.where(looks_early, closes, opens))


def from_closes(days: Days, closes: Floats) -> tuple[Days, Floats]:
    """The same as a guess, by the date alone."""
    return _moved(days, closes, days >= EARLY_SINCE, closes)


def _in_runs(votes: Days) -> Flags:
    """The labels that agree best with the votes, at a cost for each change (Viterbi)."""
    leads, lead = [], 0.0
    for vote in votes.tolist():
        lead = vote + min(max(lead, -_BARS_TO_SWITCH), _BARS_TO_SWITCH)
        leads.append(lead)
    labels, label = [], lead > 0
    for lead in reversed(leads):
        label = lead > 0 if abs(lead) > _BARS_TO_SWITCH else label
        labels.append(label)
    return np.array(labels[::-1], bool)


def _moved(days: Days, closes: Floats, early: Flags, first_quotes: Floats) -> tuple[Days, Floats]:
    """Where Yahoo lacks a weekday, the quote after it closes that day and not the bar before."""
    years = np.unique(days.astype("datetime64[Y]"))
    shut = [np.datetime64(f"{year}-{day}") for year in years for day in ("01-01", "12-25")]
    eves = np.maximum(days[:-1], np.busday_offset(days[1:], -1, "forward", holidays=shut))
    closed = eves[early[:-1]]
    every = np.union1d(days, closed)
    values = np.full(len(every), np.nan)
    values[every.searchsorted(days[~early])] = closes[~early]
    values[every.searchsorted(closed)] = first_quotes[1:][early[:-1]]
    return every, values
