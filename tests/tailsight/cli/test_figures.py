"""Each figure that the command writes is under its own name."""

import json

import pandas as pd
import pytest
from scipy import stats

from cli import main
from core import Analysis
from tests.reference import sample_returns

GAUSSIAN = ["sample:sp500", "--model", "gaussian"]


def test_the_file_of_forecasts(tmp_path):
    target, returns = tmp_path / "forecasts.csv", sample_returns()
    assert main(["backtest", *GAUSSIAN, "--split", "2018-01-02", "--forecasts", str(target)]) == 0
    found, split = pd.read_csv(target), returns.position("2018-01-02")
    normal = stats.norm(returns.losses[:split].mean(), returns.losses[:split].std(ddof=1))
    assert found["date"].tolist() == returns.days[split:].astype(str).tolist()
    assert found["loss"].to_numpy() == pytest.approx(returns.losses[split:])
    assert found["var"].to_numpy() == pytest.approx(normal.ppf(0.99))
    assert found["es"].to_numpy() == pytest.approx(normal.expect(lb=normal.ppf(0.99)) / 0.01, 1e-4)


def test_the_ends_of_intervals(capsys):
    assert main(["risk", *GAUSSIAN, "--intervals", "--format", "json"]) == 0
    (found,) = json.loads(capsys.readouterr().out)["results"]
    interval = Analysis("sample:sp500").interval("gaussian")
    assert (found["var_low"], found["var_high"]) == interval.var
    assert (found["es_low"], found["es_high"]) == interval.es


@pytest.mark.parametrize("command", ["prices", "risk", "backtest"])
def test_the_datas_warnings_go_to_stderr(capsys, command):
    model = GAUSSIAN[1:] * (command != "prices")
    words = ["sample:sp500", "sample:nasdaq", "--weights", "0.5,0.2", "--start", "2014-01-01"]
    assert main([command, *words, *model]) == 0
    said = capsys.readouterr()
    assert "add to 70%" in said.err and "add to 70%" not in said.out
