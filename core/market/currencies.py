"""Which assets need converting to the base currency, and by which of Yahoo's rates."""

from collections.abc import Iterator, Sequence

from core.errors import DataError, Remedy
from core.market.alignment import price_levels, values_on
from core.messages import Message, counted, listed
from core.numerics.arrays import Days
from data_cache.series import Series

# Subunits that prices are quoted in: their currency, and their worth in it.
_MINOR = {
    "GBp": ("GBP", 0.01),
    "GBX": ("GBP", 0.01),
    "ZAc": ("ZAR", 0.01),
    "ZAC": ("ZAR", 0.01),
    "ILA": ("ILS", 0.01),
    "USX": ("USD", 0.01),
    "KWF": ("KWD", 0.001),
}


def major(currency: str) -> str:
    return _MINOR[currency][0] if currency in _MINOR else currency


def quoted_in(series: Sequence[Series], stated: Sequence[str]) -> list[str | None]:
    """Each asset's currency: as the user states it, else as its source does."""
    if stated and len(stated) != len(series):
        raise DataError(
            f"There are {counted(len(series), 'asset')}, but currencies for {len(stated)}. "
            "Give one for each.",
            [Remedy("Use the sources' currencies", {"currencies": None})],
            code="bad_value",
            name="currencies",
        )
    return [(stated[at] if stated else "") or each.currency for at, each in enumerate(series)]


def base_currency(currencies: Sequence[str | None], chosen: str) -> str | None:
    if chosen == "auto":
        return next((major(each) for each in currencies if each), None)
    return None if chosen == "none" else major(chosen)


def rate_ticker(currency: str | None, base: str | None) -> str | None:
    """Yahoo's name for the price of `currency` in `base`, if one is needed."""
    return f"{major(currency)}{base}=X" if currency and base and major(currency) != base else None


def converted_at(rate: Series, series: Series, currency: str, days: Days) -> Series:
    """The prices of a series that is quoted in `currency`, at each day's `rate`."""
    unit = _MINOR[currency][1] if currency in _MINOR else 1.0
    return Series(series.name, days, price_levels(series, days) * values_on(rate, days) * unit)


def left_out(names: Sequence[str], held_in: Sequence[str | None], chosen: str) -> Iterator[Message]:
    """A notice, if the assets are not all known to be in one currency after conversion."""
    unknown = [name for name, each in zip(names, held_in, strict=True) if each is None]
    known = sorted({major(each) for each in held_in if each})
    if unknown and (len(names) > 1 or chosen not in ("auto", "none")):
        text = f"Currency risk is left out: the currency of {listed(unknown)} is not known."
        yield Message(text, code="currency_risk_left_out", cause="unknown_currency")
    elif chosen == "none" and len(known) > 1:
        text = f"Currency risk is left out: prices in {listed(known)} are used as they are."
        yield Message(text, code="currency_risk_left_out", cause="not_converted")


def no_rate(ticker: str, why: Message) -> Message:
    """A notice that the rate which `rate_ticker` named cannot be used."""
    text = f"Currency risk is left out for {ticker[:3]}, for want of a rate to {ticker[3:6]}. {why}"
    return Message(text, code="currency_risk_left_out", cause=why.code, ticker=ticker)
