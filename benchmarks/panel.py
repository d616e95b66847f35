"""Forecast quality: every model on the eight-series panel, and the blend on held-out series.

`python -m benchmarks.panel [STOCKS]`, where STOCKS is skfolio's `sp500_dataset.csv.gz`.
"""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import REFERENCE_DATA, print_table, reference_returns
from core.backtest.comparison import diebold_mariano
from core.backtest.engine import forecast_out_of_sample
from core.backtest.specification import BacktestSpecification
from core.errors import TailsightError
from core.market.returns import Returns
from core.models.registry import models_for, parse_model
from core.numerics.arrays import Floats

PANEL = ("CAC40", "DAX", "SP500", "GOLD_FUT", "EURUSD", "TLT", "MSFT", "GOOG")
# Alternate names of the file, less MSFT. The split was fixed before any experiment.
GUIDE_STOCKS = ("AMD", "BBY", "GE", "JNJ", "KO", "MRK", "PFE", "RRC", "WMT")
HELD_OUT_STOCKS = ("AAPL", "BAC", "CVX", "HD", "JPM", "LLY", "PEP", "PG", "UNH", "XOM")

_DAYS, _SPECIFICATION = 4_000, BacktestSpecification(protocol="rolling", window=1_000, refit=50)
_GJR = "garch:mean=constant,variance=gjr,innovation=skew-student"
_EGARCH = "garch:mean=constant,variance=egarch,innovation=skew-student"
_APARCH = "garch:mean=constant,variance=aparch,innovation=skew-student"
_NO_CALENDAR = "blend:calendar=off"
# Each model's name in the tables, and its FZ0 as `arch` and SciPy give it where that is known.
_RIVALS = {
    "historical": ("Historical, moved daily", "1.1817"),
    "ewma": ("RiskMetrics", "1.0965"),
    "garch:mean=constant": ("GARCH, normal", "1.0808"),
    "garch:mean=constant,innovation=student": ("GARCH, Student", "1.0393"),
    f"{_GJR},tail=pot": ("GJR, POT tail", "1.0191"),
    _GJR: ("GJR, skewed Student", "1.0183"),
    _EGARCH: ("EGARCH, skewed Student", ""),
    _APARCH: ("APARCH, skewed Student", ""),
    _NO_CALENDAR: ("Blend, calendar off", ""),
    "blend": ("Blend", ""),
}
_CHI_SQUARE_LIMIT = 5.991


@dataclass(frozen=True)
class Record:
    """One model on one series: daily FZ0 at 97.5%, and coverage at 99%."""

    scores: Floats
    rate: float
    # Conditional coverage at 5%: by the chi-square distribution, and by the product's own p-value.
    not_rejected: bool
    not_rejected_exactly: bool


def record(model: str, returns: Returns) -> Record:
    # A historical window has nothing to estimate, so it moves daily, as in the known figure.
    specification = replace(_SPECIFICATION, refit=1) if model == "historical" else _SPECIFICATION
    made = forecast_out_of_sample(parse_model(model), returns, specification)
    scores, test = made.backtest(0.975).daily_scores["fz0"], made.backtest(0.99)
    coverage = test.tests["conditional_coverage"]
    if scores is None:
        scores = np.full(len(test.days), np.inf)
    return Record(scores, test.rate, coverage.statistic < _CHI_SQUARE_LIMIT, not coverage.rejected)


def _summary(records: Sequence[Record]) -> list[str]:
    count, score = len(records), np.mean([each.scores.mean() for each in records])
    return [
        f"{np.mean([each.rate for each in records]):.2%}",
        f"{sum(each.not_rejected for each in records)} of {count}",
        f"{sum(each.not_rejected_exactly for each in records)} of {count}",
        f"{score:.4f}" if np.isfinite(score) else "none: an ES is not positive and finite",
    ]


_SUMMARY = ["99% exception rate", "Not rejected, χ²", "Not rejected, simulated", "FZ0"]


def _against(ours: Floats, theirs: Floats) -> list[str]:
    """The blend's mean score less a rival's, with the Diebold-Mariano test of that gap."""
    if not np.isfinite(theirs).all():
        return ["", "", ""]
    test = diebold_mariano(np.column_stack([ours, theirs]))
    gap, statistic, p_value = (ours - theirs).mean(), test.statistics[0, 1], test.p_values[0, 1]
    return [f"{gap:+.4f}", f"{statistic:.2f}", "< 0.001" if p_value < 0.001 else f"{p_value:.3f}"]


def _panel_rows() -> Iterator[list[str]]:
    series = [reference_returns(name)[-_DAYS:] for name in PANEL]
    others = {model.name: (f"`{model.name}`", "") for model in models_for(series[0])}
    models = {name: others[name] for name in others if name not in _RIVALS} | _RIVALS
    for model, (title, known) in models.items():
        try:
            yield [title, *_summary([record(model, each) for each in series]), known]
        except TailsightError as error:
            yield [title, str(error), "", "", "", known]


def _stock_rows(series: Sequence[Returns]) -> Iterator[list[str]]:
    """Stocks share their days, so the test is of each day's mean score over all of them."""
    ours = [record("blend", each) for each in series]
    for model in (_GJR, _EGARCH, _APARCH, _NO_CALENDAR):
        theirs = [record(model, each) for each in series]
        scores = [np.array([each.scores for each in side]) for side in (ours, theirs)]
        wins = int((scores[0].mean(axis=1) < scores[1].mean(axis=1)).sum())
        gap = _against(scores[0].mean(axis=0), scores[1].mean(axis=0))
        yield [_RIVALS[model][0], *_summary(theirs), f"{wins} of {len(series)}", *gap]
    yield ["Blend", *_summary(ours), "", "", "", ""]


def _print_stocks(path: Path) -> None:
    if not path.is_file():
        raise SystemExit(f"{path} is not a file: give the path of sp500_dataset.csv.gz.")
    prices = pd.read_csv(path, index_col=0, parse_dates=True)
    if missing := sorted({*GUIDE_STOCKS, *HELD_OUT_STOCKS} - set(prices.columns)):
        raise SystemExit(f"{path} has no column for {', '.join(missing)}.")
    latest, earlier = slice(-_DAYS, None), slice(None, _SPECIFICATION.window - _DAYS)
    for title, names, rows in (
        ("Held-out stocks", HELD_OUT_STOCKS, latest),
        ("Held-out stocks, earlier years", HELD_OUT_STOCKS, earlier),
        ("Stocks that guided the design", GUIDE_STOCKS, latest),
    ):
        series = [_log_returns(prices[name])[rows] for name in names]
        print(
            f"{title}: forecasts from {series[0].day(_SPECIFICATION.window)} to "
            f"{series[0].day(-1)}\n"
        )
        header = ["Model", *_SUMMARY, "Blend is better on", "Blend's gap", "DM", "p"]
        print_table(header, _stock_rows(series))


def _log_returns(prices: pd.Series) -> Returns:
    return Returns.of(np.log(prices.dropna()).diff().iloc[1:])


def _other_series() -> Mapping[str, Returns]:
    folder = REFERENCE_DATA / "benchmarks"
    nasdaq, wti = (import_module(f"arch.data.{name}").load() for name in ("nasdaq", "wti"))
    nikkei = pd.read_csv(folder / "nikkei_giot_laurent.csv", index_col=0, parse_dates=True)
    europe = pd.read_csv(folder / "EuStockMarkets.csv")
    return {
        "NASDAQ": _log_returns(nasdaq["Adj Close"]),
        "WTI": _log_returns(wti["DCOILWTICO"]),
        "Nikkei": Returns.of(nikkei["LogReturnPct"] / 100),
        "DEM/GBP": Returns.of(pd.read_csv(folder / "dem2gbp.csv")["LogReturnPct"] / 100),
        "SMI": _log_returns(europe["SMI"]),
        "FTSE": _log_returns(europe["FTSE"]),
    }


def _other_rows() -> Iterator[list[str]]:
    for name, returns in _other_series().items():
        ours, theirs = (record(model, returns[-_DAYS:]) for model in ("blend", _GJR))
        rates = [f"{each.rate:.2%}" for each in (ours, theirs)]
        means = [f"{each.scores.mean():.4f}" for each in (ours, theirs)]
        yield [name, f"{len(ours.scores):,}", *rates, *means, *_against(ours.scores, theirs.scores)]


def main(stocks: str | None = None) -> None:
    print(f"The panel: {', '.join(PANEL)}\n")
    print_table(["Model", *_SUMMARY, "FZ0 by arch"], _panel_rows())
    print("Other held-out series, against GJR with skewed Student shocks\n")
    sides = ["Rate, blend", "Rate, GJR", "FZ0, blend", "FZ0, GJR"]
    print_table(["Series", "Forecasts", *sides, "Blend's gap", "DM", "p"], _other_rows())
    if stocks is not None:
        _print_stocks(Path(stocks))


if __name__ == "__main__":
    main(*sys.argv[1:2])
