from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from core.errors import DataError, FitError, SettingError
from core.portfolio.replay import replay, stressed_risk, worst_by_asset, worst_periods
from core.portfolio.shocks import apply_shocks, read_shocks, reverse_stress
from core.statistics.covariance import estimate_covariance
from tests.portfolios import WEIGHTS, held, samples, student_rows

ROWS = student_rows(400)
COVARIANCE = estimate_covariance(held(ROWS).assets)
NAMES = ("S&P 500", "BTC-USD", "BTC-EUR", "7203.T")


def _frame():
    return pd.DataFrame(samples().assets.simple_returns, pd.DatetimeIndex(samples().days))


def test_a_replay_compounds_the_weights_from_close_to_close():
    found = replay(samples(), date(2008, 9, 12), date(2009, 3, 9))
    daily = _frame().loc["2008-09-13":"2009-03-09"] @ WEIGHTS
    assert (found.start, found.first) == (date(2008, 9, 12), date(2008, 9, 15))
    assert found.loss == pytest.approx(1 - (1 + daily).prod())
    assert found.contributions.sum() == pytest.approx(found.loss)
    assert found.worst_day == daily.idxmin().date()


def test_a_portfolio_that_is_wiped_out_does_not_come_back():
    returns = held([[0.0], [-0.6], [-0.6], [0.1]], [2.0])
    (worst,) = worst_periods(returns, 4)
    assert worst.loss == pytest.approx(1.2)
    assert worst.contributions.sum() == pytest.approx(1.2)


def test_the_worst_periods_are_pandas_and_do_not_overlap():
    losses = 1 - (1 + _frame() @ WEIGHTS).rolling(10).apply(np.prod, raw=True)
    found = worst_periods(samples(), 10)
    assert (found[0].loss, found[0].last) == (pytest.approx(losses.max()), losses.idxmax().date())
    assert len(np.unique([each.days for each in found])) == 50
    assert replay(samples(), found[1].start, found[1].last).loss == found[1].loss
    own = [each.loss for each in worst_by_asset(samples(), 1).values()]
    np.testing.assert_allclose(own, -_frame().min())


def test_stressed_var_is_the_highest_of_any_window():
    losses = -(_frame() @ WEIGHTS)
    found = stressed_risk(samples(), 250, 0.99)
    assert found.var == pytest.approx(losses.rolling(250).quantile(0.99, "higher").max())
    worst = np.sort(losses.loc[str(found.first) : str(found.last)])[-3:]
    assert found.es == pytest.approx((worst[0] / 2 + worst[1:].sum()) / 2.5)
    assert stressed_risk(samples(), 250, 0.99, 4).var == pytest.approx(2 * found.var)


def test_the_others_follow_their_regression_or_stay_still():
    slopes = np.linalg.lstsq(np.column_stack([np.ones(400), ROWS[:, :2]]), ROWS[:, 2])[0]
    shocks = {"A0": -0.1, "A1": 0.05}
    follow = apply_shocks(COVARIANCE, WEIGHTS, shocks)
    assert follow.asset_returns[2] == pytest.approx(slopes @ [1, -0.1, 0.05])
    assert apply_shocks(COVARIANCE, WEIGHTS, shocks, "still").loss == pytest.approx(0.035)


def test_no_asset_is_dragged_below_zero():
    found = apply_shocks(COVARIANCE, WEIGHTS, {"A0": -1.0})
    assert found.asset_returns[1] == -1
    assert "A1 would fall by more than 100%" in found.warnings[0]


def test_several_assets_stopped_at_zero_are_said_in_the_plural():
    alike = COVARIANCE.stressed(correlation=1)
    calmest = alike.names[alike.volatility.argmin()]
    (warning,) = apply_shocks(alike, WEIGHTS, {calmest: -1.0}).warnings
    assert warning.endswith("and were stopped at zero.")


def test_the_reverse_stress_is_the_nearest_point_with_that_loss():
    precision, mean = np.linalg.inv(COVARIANCE.matrix), COVARIANCE.mean
    nearest = optimize.minimize(
        lambda moves: (moves - mean) @ precision @ (moves - mean),
        np.zeros(3),
        constraints={"type": "eq", "fun": lambda moves: WEIGHTS @ moves + 0.1},
        tol=1e-12,
    )
    found = reverse_stress(COVARIANCE, WEIGHTS, 0.1)
    np.testing.assert_allclose(found.asset_returns, nearest.x, atol=1e-6)
    assert found.deviations == pytest.approx(nearest.fun**0.5)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("S&P 500 -20%", {"S&P 500": -0.2}),
        ("s&p 500 20%", {"S&P 500": 0.2}),
        ("s&p: −7,5 %, btc-usd=+3;", {"S&P 500": -0.075, "BTC-USD": 0.03}),
        ("BTC-EUR-12.5, 7203.T -.5", {"BTC-EUR": -0.125, "7203.T": -0.005}),
        ("all -5%; 7203 0%", dict.fromkeys(NAMES, -0.05) | {"7203.T": 0.0}),
        ("-5%", dict.fromkeys(NAMES, -0.05)),
    ],
)
def test_shocks_are_read_as_typed(text, expected):
    assert read_shocks(text, NAMES) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S&P 500", "Cannot read the shock"),
        ("9" * 5_000, "Cannot read the shock"),
        ("BTC -5%", "could be BTC-USD and BTC-EUR"),
    ],
)
def test_unclear_shocks_are_refused(text, message):
    with pytest.raises(SettingError, match=message):
        read_shocks(text, NAMES)


def test_bad_input_is_named():
    with pytest.raises(SettingError, match="There is no asset 'B'"):
        apply_shocks(COVARIANCE, WEIGHTS, {"B": -0.1})
    with pytest.raises(SettingError, match="must be from -100%"):
        apply_shocks(COVARIANCE, WEIGHTS, {"A0": -20})
    with pytest.raises(SettingError, match="must come before the end"):
        replay(samples(), date(2009, 1, 5), date(2008, 1, 5))
    with pytest.raises(SettingError, match="must be dates"):
        replay(samples(), 1, 5)
    with pytest.raises(DataError, match="at least 250 days"):
        stressed_risk(samples()[:100], 250, 0.99)
    with pytest.raises(FitError, match="cancel out"):
        reverse_stress(COVARIANCE, np.zeros(3), 0.1)
