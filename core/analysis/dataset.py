"""From settings to the cleaned prices and returns that they select."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from core.analysis.by_asset import Names, PerAsset, in_order
from core.analysis.loading import Inputs, inputs_of, known_as, loaded, located
from core.analysis.memo import remember
from core.analysis.settings import Settings
from core.errors import DataError
from core.market import currencies
from core.market.alignment import (
    alignment_findings,
    require_overlap,
    returns_between,
    shared_days,
    values_on,
)
from core.market.calendar import frequency_of, neighbour
from core.market.period import within_period
from core.market.returns import Assets, Day, ReturnKind, Returns
from core.market.weights import portfolio_returns, weights_for, weights_notices
from core.messages import listed
from core.numerics.arrays import Days, Floats, floats
from data_cache.audit import Finding, audit
from data_cache.series import Reading, Series, Source
from data_cache.sources import Located

__all__ = ["Dataset", "Finding", "Holding", "Reading", "load_dataset"]

_MOST_AUDIT_NOTICES = 3


@dataclass(frozen=True)
class Holding:
    name: str
    # As in the settings: a ticker, a sample, an upload or a file.
    source: str
    # Where its numbers come from, in a few words.
    origin: str
    weight: float
    # What the source quotes it in, before any conversion.
    currency: str | None
    # The first and last day of its own history.
    history: tuple[Day, Day]
    # If its source is a file: the `columns` that pick it out.
    columns: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """What the sources hold over the chosen period."""

    # "CAC 40", "prices.csv", "Portfolio of 3 assets".
    title: str
    # One column per asset, on common days, in the base currency: one row more than `returns`.
    # An asset given as returns appears as an index that starts at 100.
    prices: pd.DataFrame
    # Whether every asset was given as returns, so that there are no real prices.
    from_returns: bool
    returns: Returns
    holdings: tuple[Holding, ...]
    # The first and last day that the sources have in common, whatever the period.
    available: tuple[Day, Day]
    # The trading day, week or month that follows the last return.
    next_day: Day
    currency: str | None
    # What the user should know on every page: a stale cache, rows dropped, a short history.
    notices: tuple[str, ...]
    # Everything found in the period, grave or not.
    audit: tuple[Finding, ...]
    # The notices, then the rest of the audit: for where there is no Data page to look at.
    warnings: tuple[str, ...]
    # How each file was read.
    readings: tuple[Reading, ...]
    # SHA-256 of the names, days and prices.
    content_hash: str

    @property
    def cuts(self) -> list[str]:
        """Which assets cut the others' history short, in words."""
        return [each.text for each in self.audit if each.kind == "History cut" and each.serious]


class _Selection(NamedTuple):
    """The settings that a data set depends on, other than the sources."""

    start: Day | None
    end: Day | None
    weights: PerAsset[float]
    returns: ReturnKind
    currency: str
    currencies: PerAsset[str]
    non_positive: str


def load_dataset(settings: Settings, *, read_paths: bool) -> Dataset:
    """The data that `settings` select. The web passes `read_paths=False`."""
    sources = inputs_of(settings, located(settings.sources, read_paths=read_paths))
    chosen = _Selection(*(getattr(settings, name) for name in _Selection._fields))
    rates: list[Located] = []
    failures = []
    for ticker in remember(_rates_needed, sources, chosen):
        try:
            (rate,) = located([ticker], read_paths=False)
            loaded(rate)
            rates.append(rate)
        except DataError as error:
            failures.append((ticker, str(error)))
    return remember(_build, sources, chosen, tuple(rates), tuple(failures))


def _known_as(inputs: Inputs, sources: Sequence[Source], series: Sequence[Series]) -> list[Names]:
    owners = (each for each, s in zip(inputs.each, sources, strict=True) for _ in s.series)
    return known_as([(each.name, owner) for each, owner in zip(series, owners, strict=True)])


def _rates_needed(inputs: Inputs, chosen: _Selection) -> tuple[str, ...]:
    sources, series = inputs.assets()
    stated, _ = in_order("currencies", chosen.currencies, _known_as(inputs, sources, series), "")
    quoted = currencies.quoted_in(series, stated)
    base = currencies.base_currency(quoted, chosen.currency)
    return tuple(dict.fromkeys(filter(None, (currencies.rate_ticker(c, base) for c in quoted))))


def _build(
    inputs: Inputs,
    chosen: _Selection,
    rate_places: tuple[Located, ...],
    rate_failures: tuple[tuple[str, str], ...],
) -> Dataset:
    sources, given = inputs.assets()
    rate_sources = {each.name: loaded(each) for each in rate_places}
    whole = [
        replace(each, kind=chosen.returns) if each.kind == "returns" else each for each in given
    ]
    count, names = len(whole), tuple(each.name for each in whole)
    aliases = _known_as(inputs, sources, given)
    shares, weight_guesses = in_order("weights", chosen.weights, aliases, 0.0)
    stated, currency_guesses = in_order("currencies", chosen.currencies, aliases, "")
    weights = weights_for(names, shares)
    quoted = currencies.quoted_in(whole, stated)
    base = currencies.base_currency(quoted, chosen.currency)
    if not all(each.dated for each in whole):
        reason = "The data has no dates to look rates up by."
        rate_failures += tuple((ticker, reason) for ticker in rate_sources)
        rate_sources = {}
    whole += [replace(each.series[0], name=ticker) for ticker, each in rate_sources.items()]

    all_days = require_overlap(whole)
    series = within_period(whole, all_days, chosen.start, chosen.end, chosen.non_positive)
    days = shared_days(series)
    findings = list(alignment_findings(series, days))
    for each in series:
        findings += audit(each if len(series) == 1 else each.between(days[0], days[-1]))
    from_returns = all(each.kind != "prices" for each in series)
    if from_returns:
        days = np.concatenate([np.array([_day_before(series, days)], days.dtype), days])

    by_ticker = dict(zip(rate_sources, series[count:], strict=True))
    rates = [by_ticker.get(currencies.rate_ticker(each, base) or "") for each in quoted]
    held_in = [base if rate else each for each, rate in zip(quoted, rates, strict=True)]
    assets = [
        _in_base(each, days, rate, currencies.unit(currency or ""))
        for each, rate, currency in zip(series[:count], rates, quoted, strict=True)
    ]
    prices = pd.DataFrame(
        np.column_stack([_levels(each, days) for each in assets]),
        index=pd.Index(days, name="date" if whole[0].dated else "row"),
        columns=list(names),
    )
    frequency = frequency_of(days if len(days) > 20 else all_days)
    values, simple = portfolio_returns(assets, days, weights, chosen.returns)
    held = Assets(names, weights, simple) if count > 1 else None

    notices = [text for each in [*sources, *rate_sources.values()] for text in each.notices]
    if unsaid := [each.origin for each in sources if any(s.kind == "returns" for s in each.series)]:
        notices.append(
            f"{listed(unsaid)}: The header says neither log nor simple, so the returns were taken "
            f"to be {chosen.returns}, like those being analysed."
        )
    notices += [*inputs.notices, *weight_guesses, *currency_guesses]
    notices += weights_notices(names, weights, bool(chosen.weights), values)
    notices += filter(None, [currencies.left_out(names, held_in, chosen.currency)])
    notices += [
        f"Currency risk is left out for {ticker[:3]}, for want of a rate to {base}. {reason}"
        for ticker, reason in rate_failures
    ]
    owners = [(i.address, s) for i, s in zip(inputs.each, sources, strict=True) for _ in s.series]
    from_files = {name for name, (_, owner) in zip(names, owners, strict=True) if owner.reading}
    grave = [
        each
        for each in findings
        if each.serious or (each.kind == "Rows left out" and each.asset in from_files)
    ]
    in_one = {currencies.major(each) if each else None for each in held_in}
    later = all_days[all_days > days[-1]]
    return Dataset(
        title=_title(sources, names),
        prices=prices,
        from_returns=from_returns,
        returns=Returns(values, days[1:], chosen.returns, frequency, held),
        holdings=tuple(
            Holding(
                each.name,
                name,
                owner.origin,
                float(weight),
                currency,
                _ends(each.days),
                each.columns,
            )
            for each, (name, owner), weight, currency in zip(
                whole[:count], owners, weights, quoted, strict=True
            )
        ),
        available=_ends(all_days),
        next_day=later[0].item() if len(later) else neighbour(all_days, 1),
        currency=in_one.pop() if len(in_one) == 1 else base,
        notices=tuple(dict.fromkeys([*notices, *_summary(grave)])),
        audit=tuple(findings),
        warnings=tuple(dict.fromkeys([*notices, *map(_sentence, [*grave, *findings])])),
        readings=tuple(each.reading for each in sources if each.reading),
        content_hash=_content_hash(names, days, floats(prices)),
    )


def _ends(days: Days) -> tuple[Day, Day]:
    return days[0].item(), days[-1].item()


def _day_before(series: Sequence[Series], days: Days) -> Day:
    """Where the index of a file of returns starts: the first common return is kept as it is."""
    earlier: list[Day] = [day.item() for s in series for day in s.days[s.days < days[0]][-1:]]
    return max([neighbour(days, -1), *earlier])


def _levels(series: Series, days: Days) -> Floats:
    if series.kind == "prices":
        return values_on(series, days)
    growth = np.nan_to_num(returns_between(series, days, "log"), nan=-600, neginf=-600)
    return floats(100 * np.exp(np.concatenate([[0], growth.cumsum()]).clip(-600, 600)))


def _in_base(series: Series, days: Days, rate: Series | None, unit: float) -> Series:
    if rate is None:
        return series
    prices = _levels(series, days) * values_on(rate, days) * unit
    return Series(series.name, days, prices)


def _title(sources: Sequence[Source], names: Sequence[str]) -> str:
    return sources[0].title if len(names) == 1 else f"Portfolio of {len(names)} assets"


def _sentence(found: Finding) -> str:
    return f"{found.asset}: {found.text}" if found.asset else found.text


def _summary(findings: Sequence[Finding]) -> Iterator[str]:
    yield from map(_sentence, findings[:_MOST_AUDIT_NOTICES])
    if (more := len(findings) - _MOST_AUDIT_NOTICES) > 0:
        yield f"The audit on the Data page has {more:,} more like these."


def _content_hash(names: Sequence[str], days: Days, prices: Floats) -> str:
    digest = hashlib.sha256("\n".join(names).encode(errors="replace"))
    digest.update(days.astype("<i8").tobytes() + prices.astype("<f8").tobytes())
    return digest.hexdigest()
