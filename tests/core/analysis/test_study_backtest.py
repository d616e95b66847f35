import numpy as np
import pandas as pd
import pytest

from core.analysis.memo import MEMO
from core.analysis.study import Analysis
from core.errors import SettingError
from core.models.historical.plain import Historical
from tests.reference import sample_returns


def test_the_default_protocol_follows_the_split():
    whole, split = Analysis("sample:sp500"), Analysis("sample:sp500", split="2018-01-02")
    assert (whole.specification().protocol, whole.specification().first) == ("rolling", 1_000)
    assert split.specification().protocol == "filtered"
    assert str(split.backtest("ewma", "rolling", refit=50).days[0]) == "2018-01-02"
    held = whole.backtest("ewma", "held")
    assert len(held.days) == 500
    np.testing.assert_allclose(held.var, whole.risk("ewma", "train").var)


def test_moving_the_confidence_never_refits_and_matches_pandas(monkeypatch):
    MEMO.clear()
    analysis = Analysis("sample:sp500", end="2006-12-31")
    losses = pd.Series(sample_returns().losses[: len(analysis.returns)])

    def check(level):
        test = analysis.with_settings(confidence=level).backtest("historical", window=501)
        rank = int(np.ceil(level * 501)) - 1
        expected = losses.rolling(501).quantile(rank / 500, "nearest").shift()[501:]
        np.testing.assert_allclose(test.var, expected, atol=1e-14)

    check(0.99)
    with monkeypatch.context() as patch:
        patch.setattr(Historical, "_fit", lambda *_: pytest.fail("refitted"))
        for level in (0.9, 0.975, 0.999):
            check(level)
    check(0.9925)


def test_a_window_longer_than_the_training_sample_is_pointed_out():
    analysis = Analysis("sample:sp500", end="2000-12-31", split="2000-01-03")
    assert "less than the window" in analysis.backtest("ewma", "rolling", refit=50).warnings[0]


def test_the_ranking_survives_a_model_that_cannot_be_fitted():
    analysis = Analysis("sample:sp500")
    ranking = analysis.ranking(["gaussian", "pot:threshold=0.5", "fhs"], refit=500)
    assert [each.model.name for each in ranking.standings] == ["fhs", "gaussian"]
    assert [model.name for model in ranking.errors] == ["pot"]
    with pytest.raises(SettingError, match="nothing is left to test"):
        analysis.ranking(window=9_000)
