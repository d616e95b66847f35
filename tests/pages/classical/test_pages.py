import numpy as np
import pandas as pd
import pytest
from scipy import stats

from components.framework.page import Page
from components.ui.blocks import Chart, Notice, Table
from pages.classical import bootstrap, ewma, gaussian, historical, monte_carlo, skew_student
from pages.data.statistics import PANELS
from tests.reference import sample_returns
from tests.shown import Shown

SAMPLE = "source=sample:sp500"
LOSSES = sample_returns().losses[:-500]
STATISTICS = Page(path="statistics", title="Statistics", summary="", icon="", panels=PANELS)
PAGES = [
    *(each.PAGE for each in (historical, bootstrap, gaussian, ewma, skew_student, monte_carlo)),
    STATISTICS,
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, moves = tmp_path_factory.mktemp("prices"), -LOSSES[:300]
    prices = 100 * np.exp(moves.cumsum())
    months = pd.date_range("1990-01-31", periods=300, freq="ME", name="Date")
    pd.DataFrame({"Close": prices}, months).to_csv(folder / "monthly.csv")
    pd.DataFrame({"Close": prices}).to_csv(folder / "undated.csv", index=False)
    pd.DataFrame({"Close": 100.0}, months).to_csv(folder / "constant.csv")
    pd.DataFrame({"A": prices, "B": prices}, months).to_csv(folder / "twins.csv")
    return folder


def failures(page, search, quick=False):
    shown = Shown(page, search, quick)
    assert "nan" not in shown.text().lower().split()
    blocks = [block for panel in page.panels for block in shown.blocks(panel.key)]
    return [block.text for block in blocks if isinstance(block, Notice) and block.tone == "bad"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.path)
def test_every_panel_stands_on_unusual_data(page, folder):
    for search in [
        f"{SAMPLE}&start=2015-01-01&horizon=10&returns=simple&confidence=0.999&density_scale=log",
        f"{SAMPLE}&start=2017-01-01&split=2018-12-31&confidence=0.5&model=historical:window=10",
        f"source={folder}/undated.csv&model=weighted-historical:lambda=1",
    ]:
        assert failures(page, search) == []
    assert " day" not in Shown(page, f"source={folder}/monthly.csv").text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.path)
def test_data_without_risk_gets_its_cause_named(page, folder):
    hedged = f"source={folder}/twins.csv&column=A&column=B&weights=1,-1"
    for search in (f"source={folder}/constant.csv", hedged):
        assert all("constant" in text for text in failures(page, search))
    assert all("at least 50" in text for text in failures(page, f"{SAMPLE}&start=2018-11-15"))


def test_the_window_and_the_interpolation_reach_the_cards():
    shown = Shown(historical.PAGE, f"{SAMPLE}&model=historical:window=250,interpolation=linear")
    text = shown.text("headline")
    assert f"VaR 99%, 1 day {np.quantile(LOSSES[-250:], 0.99):.2%}" in text
    assert "Only 2 of the 250 observations" in text
    assert f"{LOSSES.max():.2%}" in shown.text("worst")


def test_the_bootstrap_cards_and_table_give_one_interval():
    shown = Shown(bootstrap.PAGE, f"{SAMPLE}&model=bootstrap:interval=0.8")
    low, high = (row[1] for row in shown.first("summary", Table).rows[-2:])
    assert f"80% interval: {low:.2%} to {high:.2%}" in shown.text("headline")


def test_ten_days_by_the_square_root_rule_and_exactly():
    table = Shown(gaussian.PAGE).first("horizons", Table)
    label, by_root, _, exact, *_ = table.rows[table.highlight[0]]
    spread = stats.norm.ppf(0.99) * LOSSES.std(ddof=1) * np.sqrt(10)
    assert label == "10 days"
    assert by_root == pytest.approx(spread + np.sqrt(10) * LOSSES.mean())
    assert exact == pytest.approx(spread + 10 * LOSSES.mean())


def test_the_table_over_lambda_holds_the_chosen_one():
    table = Shown(ewma.PAGE, f"{SAMPLE}&model=ewma:lambda=0.915").first("decays", Table)
    link, _, _, sigma, var, _, held, *_ = table.rows[table.highlight[0]]
    assert link.changes == {"ewma.lambda": "0.915"}
    assert sigma**2 == pytest.approx(pd.Series(LOSSES**2).ewm(alpha=0.085).mean().iloc[-1])
    assert held == np.sum(sample_returns().losses[-500:] > var)


def test_paths_leave_the_last_training_price_and_converge_on_the_card():
    shown = Shown(monte_carlo.PAGE, f"{SAMPLE}&horizon=10&model=gbm:paths=5000&seed=7")
    assert "starts from 2,271, the price on 4 Jan 2017" in shown.text("paths")
    traces = shown.first("convergence", Chart).data
    final = next(trace["y"][-1] for trace in traces if trace["name"] == "Simulated")
    assert final == pytest.approx(shown.first("accuracy", Table).rows[0][1])
    assert f"As log losses, VaR is {final:.2%}" in shown.text("headline")


def test_the_statistics_give_their_verdicts_in_words():
    text = Shown(STATISTICS).text()
    assert f"Excess kurtosis {stats.kurtosis(LOSSES):.3f}" in text
    assert "Not normal: the returns have heavier tails." in text
    assert "the prices may wander" in text
    assert "No weekday effect" in text
