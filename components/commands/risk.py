"""`tailsight risk`."""

from argparse import Namespace
from collections.abc import Sequence

from components.blocks import Column
from components.commands.arguments import analysis_of
from components.commands.output import data_summary, print_json, print_table, warn
from components.commands.results import Result, chosen_models, each_model, report_problems
from components.exports.csv_file import csv_text
from components.formats import LEVEL, MONEY, percent
from core.analysis.study import Analysis
from core.errors import TailsightError
from core.models.base import Fit, Model
from core.returns import Day

_SHARE = percent(4)
_FIGURES = {
    "var": Column("VaR", _SHARE),
    "es": Column("ES", _SHARE),
    "var_amount": Column("VaR amount", MONEY),
    "es_amount": Column("ES amount", MONEY),
}
_ENDS = {
    "var_low": Column("VaR from", _SHARE),
    "var_high": Column("to", _SHARE),
    "es_low": Column("ES from", _SHARE),
    "es_high": Column("to", _SHARE),
}
_DETAILS = ("horizon_rule", "var_error", "es_error")


def _measure(analysis: Analysis, model: Model[Fit], with_interval: bool) -> Result:
    fit, risk = analysis.fit(model), analysis.risk(model)
    result = {key: getattr(risk, key) for key in (*_FIGURES, *_DETAILS, "warnings")}
    result |= {"parameters": fit.parameters, "log_likelihood": fit.log_likelihood}
    result["standard_errors"] = fit.standard_errors
    if with_interval:
        try:
            interval = analysis.interval(model)
            result |= zip(_ENDS, (*interval.var, *interval.es), strict=True)
        except TailsightError as error:
            result["warnings"] += (str(error),)
    return result


def _forecast_day(analysis: Analysis) -> Day:
    return analysis.data.next_day if analysis.settings.split is None else analysis.split


def risk(asked: Namespace) -> None:
    analysis = analysis_of(asked)
    models, chosen = chosen_models(analysis, asked.models), analysis.settings
    summary = data_summary(analysis, analysis.sample())
    columns = _FIGURES | (_ENDS if asked.intervals else {})
    blank: Result = dict.fromkeys([*columns, *_DETAILS, "log_likelihood"])
    blank |= {"parameters": {}, "standard_errors": {}}
    results = each_model(models, lambda _, model: _measure(analysis, model, asked.intervals), blank)
    if asked.format == "json":
        used = {key: getattr(chosen, key) for key in ("confidence", "horizon", "value", "seed")}
        used |= {"returns": chosen.returns, "forecast_for": _forecast_day(analysis)}
        print_json({"data": summary, "settings": used, "results": results})
    report_problems(results)
    warn(analysis.data.warnings)
    if asked.format == "csv":
        keys = ["model", *columns, "log_likelihood", "error"]
        print(csv_text(keys, ([result[key] for key in keys] for result in results)), end="")
    elif asked.format == "table":
        _print_table(analysis, columns, results)


def _print_table(analysis: Analysis, columns: dict[str, Column], results: Sequence[Result]) -> None:
    chosen, fitted = analysis.settings, analysis.sample()
    print(
        f"{LEVEL(chosen.confidence)} over {fitted.frequency.periods(chosen.horizon)} from "
        f"{_forecast_day(analysis)}, on {MONEY(chosen.value)}. Fitted on {len(fitted):,} "
        f"{fitted.kind} returns, {fitted.day(0)} to {fitted.day(-1)}.\n"
    )
    rows = ([result[key] for key in ("model", *columns)] for result in results)
    print_table([Column("Model"), *columns.values()], rows)
