import numpy as np
import pandas as pd
import pytest

from components.ui.blocks import Chart, Notice, Table
from pages.volatility.blend import PAGE
from tests.shown import Shown


def test_the_table_leads_from_the_members_to_the_headline_figure():
    shown = Shown(PAGE, "source=sample:sp500&confidence=0.975")
    *members, mean, blend = shown.first("steps", Table).rows
    analysis = shown.view.analysis
    assert sum(row[1] * row[3] for row in members) == pytest.approx(mean[3])
    assert blend[3] == pytest.approx(mean[3] * analysis.fit("blend").calendar_factor)
    assert blend[3] == pytest.approx(analysis.risk("blend").var)
    test = analysis.backtest("blend")
    assert blend[4:] == [test.exceptions, pytest.approx(test.scores["fz0"])]
    assert len(shown.first("members", Chart).data) == 4


def test_the_quarter_ahead_starts_after_the_last_return():
    shown = Shown(PAGE)
    assert "In the 13 weeks after 31 Dec 2018" in shown.text("calendar")
    assert shown.first("calendar", Chart).data[0]["x"][0] == np.datetime64("2019-01-01")


def test_monthly_data_has_no_calendar_and_the_page_says_why(tmp_path):
    months = pd.date_range("1990-01-31", periods=400, freq="ME", name="Date")
    walk = np.exp(0.04 * np.random.default_rng(1).standard_normal(400).cumsum())
    pd.Series(100 * walk, months, name="Close").to_csv(tmp_path / "monthly.csv")
    shown = Shown(PAGE, f"source={tmp_path / 'monthly.csv'}&horizon=3")
    assert "needs daily data with dates" in shown.text("calendar")
    assert "Forecasts for 1 month" in shown.text("steps")
    blocks = [block for panel in PAGE.panels for block in shown.blocks(panel.key)]
    assert not [each for each in blocks if isinstance(each, Notice) and each.tone == "bad"]
