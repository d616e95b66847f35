"""Each lesson opens a sound view, and what it promises is so."""

from components.framework.banners import banners
from components.framework.url_state import UrlState
from components.ui.blocks import Buttons
from core import MODELS
from pages import SITE
from pages.learn import PAGE
from tests.shown import Shown


def lesson(key):
    (link,) = Shown(PAGE).first(key, Buttons).links
    view = Shown(SITE.pages[link.page], UrlState().changed(link.changes).search).view
    (task,) = banners(SITE, view)
    assert task.text.endswith(Shown(PAGE).text(key).split("Try this. ")[1].split(" Open the")[0])
    return view.analysis


def test_the_gaussian_var_starts_above_the_historical_and_ends_far_below():
    near, far = (lesson("fat_tails").with_settings(confidence=each) for each in (0.95, 0.999))
    assert near.risk("gaussian").var > near.risk("historical").var
    assert far.risk("gaussian").var < 0.7 * far.risk("historical").var
    caption = Shown(SITE.pages["gaussian"], "source=sample:sp500&confidence=0.95").text("density")
    assert all(f"{near.risk(each).var:.2%}" in caption for each in ("gaussian", "historical"))


def test_a_low_decay_is_jumpier():
    low, high = (lesson("clusters").backtest(f"ewma:lambda={x}").var for x in (0.8, 0.995))
    assert low.std() > 2 * high.std()


def test_the_crisis_makes_historical_understate_and_then_overstate_risk():
    before = lesson("crisis")
    assert before.backtest("historical").exceptions > 48
    assert before.backtest("garch").exceptions < before.backtest("historical").exceptions
    after = before.with_settings(split="2009-03-02").backtest("historical")
    assert after.exceptions < after.expected / 2 and after.verdict.verdict == "Too cautious"


def test_the_automatic_threshold_is_above_the_lessons():
    assert lesson("threshold").fit("pot").parameters["threshold"] > 0.003


def test_the_block_quantile_moves_far_more_than_the_daily_var():
    week, quarter = (lesson("maxima").fit(f"gev:block={each}") for each in ("week", "quarter"))
    moved = quarter.maxima.block_distribution.quantile(
        0.99
    ) / week.maxima.block_distribution.quantile(0.99)
    assert (
        moved > 1.5
        and 0.7 < quarter.distribution().quantile(0.99) / week.distribution().quantile(0.99) < 1.3
    )


def test_one_year_leaves_more_models_in_the_set_than_fourteen():
    year = lesson("power")
    assert len(year.test) == 251 and round((len(year.returns) - 1_000) / 252) == 14
    short, long = (
        sum(each.in_set for each in analysis.ranking(protocol="rolling", refit=250).standings)
        for analysis in (year, year.with_settings(split=None))
    )
    assert short > long


def test_the_table_covers_every_model():
    text = Shown(PAGE).text("methods")
    assert all(kind.title in text for kind in MODELS.values())
