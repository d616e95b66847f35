from components.framework.url_state import UrlState
from components.ui.blocks import Chart, Table
from core.analysis.study import Analysis
from pages.which_to_believe import backtests
from pages.which_to_believe.ranking import PAGE
from tests.shown import Shown

SEARCH = "source=sample:sp500&start=2012-01-01&refit=250"


def test_the_page_shows_the_ranking_of_the_engine():
    shown = Shown(PAGE, f"{SEARCH}&window=1000&score=quantile_loss")
    analysis = Analysis("sample:sp500", start="2012-01-01")
    ranking = analysis.ranking(refit=250, score="quantile_loss")
    rows = shown.first("standings", Table).rows
    assert [row[1].text for row in rows] == [each.label for each in ranking.standings]
    assert [row[3] for row in rows] == sorted(row[3] for row in rows)
    assert ranking.recommendation.headline in shown.text()
    marks = [len(trace["x"]) for trace in shown.first("timeline", Chart).data]
    assert marks == [each.backtest.exceptions for each in ranking.standings]


def test_a_name_leads_to_the_same_backtest_on_the_backtests_page():
    row = Shown(PAGE, SEARCH).first("standings", Table).rows[-1]
    search = UrlState.parse(SEARCH).changed(row[1].changes).search
    assert f"VaR of {row[1].text} in {row[7]} of" in Shown(backtests.PAGE, search).text("headline")


def test_models_that_cannot_be_fitted_to_a_short_series_are_named():
    text = Shown(PAGE, "source=sample:sp500&start=2018-06-01").text()
    assert "GARCH is left out. GARCH needs at least 100 returns" in text
