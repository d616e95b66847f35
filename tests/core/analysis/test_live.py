import pytest

from core import Analysis, DataError, Portfolio, parse_model
from core.analysis.live import LiveAnalysis
from core.analysis.memo import MEMO
from core.analysis.tasks import Later, run_here


def live(analysis, runner=run_here, quick=False):
    return LiveAnalysis(analysis.settings, runner, quick, read_paths=False)


@pytest.mark.parametrize("confidence", [0.99, 0.9925])
def test_a_page_and_a_program_get_the_very_same_backtest(confidence):
    analysis, model = Analysis("sample:wti", confidence=confidence), parse_model("historical")
    on_page = live(analysis).backtests([model], analysis.specification("rolling", 7_000, 1))
    assert analysis.backtest(model, "rolling", 7_000) is on_page[model]


@pytest.mark.parametrize(
    "work",
    [
        lambda analysis: analysis.backtest("garch", "rolling"),
        lambda analysis: analysis.ranking(),
        lambda analysis: analysis.garch_selection(parse_model("garch")),
        lambda analysis: Portfolio(analysis).allocation(),
        lambda analysis: Portfolio(analysis).frontier(),
        lambda analysis: Portfolio(analysis).out_of_sample(),
    ],
)
def test_long_work_waits_while_a_control_is_moving_even_on_a_copy(work):
    MEMO.clear()
    moving = live(Analysis("sample:sp500", "sample:wti"), quick=True)
    with pytest.raises(Later):
        work(moving.with_settings(confidence=0.95))


def test_a_copy_reads_no_path_either(tmp_path):
    (tmp_path / "prices.csv").write_text("Date,Close\n2020-01-01,1\n2020-01-02,2\n2020-01-03,3\n")
    analysis = Analysis(tmp_path / "prices.csv")
    assert len(analysis.returns) == 2
    with pytest.raises(DataError):
        _ = live(analysis).with_settings(horizon=2).returns
