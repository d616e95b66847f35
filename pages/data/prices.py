"""What was read: a summary, the prices and returns, and the audit."""

from collections.abc import Iterator

from components.framework.controls import SettingControl
from components.framework.page import panel
from components.framework.view import View
from components.ui import blocks as ui
from components.ui.formats import COUNT, day_text
from core.market import major
from core.messages import counted
from pages.data.price_charts import MOST_ASSETS, prices_chart, returns_chart

_MOST_FINDINGS = 200
_MARKED = ("spike", "possible_split", "unit_change", "jump")


@panel(bare=True)
def _summary(view: View) -> Iterator[ui.Block]:
    data, analysis = view.analysis.data, view.analysis
    frequency = data.returns.frequency
    origins = dict.fromkeys(each.origin for each in data.constituents)
    origin = next(iter(origins)) if len(origins) == 1 else "Several sources"
    count = len(data.constituents)
    # A card has room for few large letters.
    short = len(data.title) <= 13
    name = data.title if short else counted(count, "asset")
    assumed = "" if data.returns.dated else ", assumed: there are no dates"
    per_year = f"{COUNT(frequency.per_year)} a year{assumed}"
    cards = [
        ui.Card("Data", name, note=origin if short or count > 1 else data.title),
        ui.Card("Frequency", frequency.adjective.capitalize(), note=per_year),
    ]
    for label, part in (("Training sample", analysis.train), ("Test sample", analysis.test)):
        span = f"{day_text(part.day(0))} to {day_text(part.day(-1))}"
        cards.append(ui.Card(label, view.periods(len(part)), note=span))
    yield ui.Cards(*cards)


@panel("Prices", width=6, chart=280)
def _prices(view: View) -> Iterator[ui.Block]:
    data = view.analysis.data
    quoted = data.constituents[0].currency
    currency = quoted if quoted and major(quoted) == data.currency else data.currency
    price = f"Price, {currency}" if currency else "Price"
    unit = "Index, start = 100" if data.from_returns else price
    yield prices_chart(data.prices, view.analysis.split, unit)
    if len(data.constituents) > MOST_ASSETS:
        yield ui.Caption(f"The first {MOST_ASSETS} of {len(data.constituents)} assets.")


@panel("Returns", width=6, chart=280)
def _returns(view: View) -> Iterator[ui.Block]:
    data = view.analysis.data
    suspect = [day for each in data.audit if each.code in _MARKED for day in each.days]
    yield returns_chart(data.returns, view.analysis.split, sorted(set(suspect))[:_MOST_FINDINGS])


@panel(
    "Audit",
    controls=[SettingControl("returns"), SettingControl("non_positive")],
    help="Checks on the chosen period. Nothing is removed or repaired unasked, other than rows "
    "that are empty or say the same thing twice.",
)
def _audit(view: View) -> Iterator[ui.Block]:
    data = view.analysis.data
    findings = sorted(data.audit, key=lambda each: not each.serious)
    if not findings:
        yield ui.Text(
            ui.Badge("Clean", "good"), " No row was left out, and no check found anything."
        )
    else:
        rows = [
            (ui.Badge(f.title, "warn" if f.serious else "neutral"), f.asset or "All", f.message)
            for f in findings[:_MOST_FINDINGS]
        ]
        yield ui.Table([ui.Column("Finding"), ui.Column("Asset"), ui.Column("Detail")], rows)
    unlisted = len(findings) - _MOST_FINDINGS
    yield ui.Caption(
        f"{counted(unlisted, 'more is', 'more are')} not listed. " * (unlisted > 0),
        "Checked for empty rows, duplicate dates, long gaps, stale prices, spikes undone at the "
        "next price, unadjusted splits, changes of unit and other large moves. "
        f"Data hash {data.content_hash[:16]}.",
    )


PANELS = [_summary, _prices, _returns, _audit]
