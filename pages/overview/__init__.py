"""Every model at a glance, led by the recommended one."""

from collections.abc import Iterator

from components.framework.page import Page, model_link, panel
from components.framework.recipe import Recipe, risk_recipe
from components.framework.view import View
from components.panels.backtests import long_record, specification_text, split_backtests
from components.panels.method import basis, exceptions_card, plain_sentence, risk_cards
from components.ui import blocks as ui
from components.ui.figures.exceptions import backtest_chart
from components.ui.formats import CONFIDENCE, COUNT, MONEY, PERCENT, day_text, fixed
from components.ui.glossary import TERMS
from components.ui.units import loss_name
from components.ui.verdicts import not_fitted, not_tested, verdict_badge
from core.analysis import Sample, attempt
from core.backtest import Backtest
from core.errors import TailsightError
from core.measures import Risk
from core.models import Fit, Model
from core.models.blend import Blend
from pages.overview.charts import ModelFigures, models_chart


def _risk(view: View, model: Model[Fit], on: Sample) -> Risk | TailsightError:
    return attempt(view.analysis.risk, model, on)


@panel(bare=True)
def _recommended(view: View) -> Iterator[ui.Block]:
    model = view.model(Blend)
    risk = view.analysis.risk(model, "all")
    cards = risk_cards(view, model, latest=True, prefix="Recommended ")
    yield ui.Cards(*cards, exceptions_card(view, model))
    yield plain_sentence(view, risk)
    blend, ranking = (ui.Link(page, page=page, in_sentence=True) for page in ("blend", "ranking"))
    fitted_on = basis(view, risk, latest=True).parts
    yield ui.Caption(*fitted_on, " This is the ", blend, "; see its ", ranking, ".")
    yield from ui.warnings_of(risk.warnings)


@panel(
    "The next forecast, by every model",
    width=7,
    chart=430,
    help="Each model is fitted on all the data. Models that follow volatility speak of the time "
    "just ahead; the others, of average conditions over the whole period.",
)
def _latest(view: View) -> Iterator[ui.Block]:
    estimates, recommended = [], None
    for model in view.models():
        if isinstance(risk := _risk(view, model, "all"), Risk):
            interval = view.units.interval(view.interval(model, latest=True), risk)
            estimates.append(ModelFigures(model.title, view.units.risk(risk), interval))
            recommended = estimates[-1].risk.var if isinstance(model, Blend) else recommended
    if estimates:
        confidence = CONFIDENCE(view.settings.confidence)
        loss = f"{loss_name(view.units.leading)} over {view.periods()}, at {confidence}"
        yield models_chart(estimates, loss, recommended)
        yield ui.Caption(
            f"For {view.forecast_for(latest=True)}. Whiskers are 90% intervals for estimation "
            "error, if the model is correctly specified.",
            "" if recommended is None else " The dashed line is the recommended VaR.",
        )


@panel(
    "Track record of the recommended model",
    width=5,
    chart=360,
    help="The test sample is short, so this tests on all the data after a first window.",
)
def _long_record(view: View) -> Iterator[ui.Block]:
    test = long_record(view, view.chosen(Blend))
    yield ui.Text(
        verdict_badge(test.verdict),
        f" {COUNT(test.exceptions)} exceptions against {fixed(1)(test.expected)} expected: "
        f"{PERCENT(test.rate)} of forecasts, where {CONFIDENCE(test.expected_rate)} is promised.",
    )
    yield backtest_chart(test, view.loss_title())
    yield ui.Caption(specification_text(view, test.specification))


def _record(test: Backtest | TailsightError | None) -> list[ui.Cell]:
    if test is None:
        return ["…", ""]
    if isinstance(test, TailsightError):
        return [None, not_tested(test)]
    return [test.exceptions, verdict_badge(test.verdict)]


def _row(view: View, model: Model[Fit], test: Backtest | TailsightError | None) -> list[ui.Cell]:
    latest, at_split = _risk(view, model, "all"), _risk(view, model, "train")
    row: list[ui.Cell] = [model_link(model)]
    if isinstance(latest, Risk):
        row += [*view.units.cells(latest), latest.var_amount, latest.es_amount]
    else:
        row += [*view.units.cells(None), None, None]
    if not isinstance(at_split, Risk):
        return [*row, *view.units.cells(None), None, not_fitted(at_split)]
    return [*row, *view.units.cells(at_split), *_record(test)]


@panel("Figures and verdicts")
def _table(view: View) -> Iterator[ui.Block]:
    models, analysis = view.models(), view.analysis
    latest, split = f"For {view.forecast_for(latest=True)}", f"For {view.forecast_for()}"
    unit = analysis.data.currency or "amount"
    columns = [
        ui.Column("Model"),
        *view.units.columns(latest),
        *(ui.Column(f"{name}, {unit}", MONEY, TERMS[name], latest) for name in ("VaR", "ES")),
        *view.units.columns(split),
        ui.Column("Exceptions", COUNT, group="Test sample"),
        ui.Column("Verdict", group="Test sample"),
    ]
    blend = [at for at, model in enumerate(models) if isinstance(model, Blend)]
    tests = {}
    with view.if_ready():
        tests = split_backtests(view, models)
    yield ui.Table(columns, [_row(view, each, tests.get(each)) for each in models], highlight=blend)
    if test := next((each for each in tests.values() if isinstance(each, Backtest)), None):
        yield ui.Caption(
            f"The test sample has {COUNT(len(test.days))} forecasts, from "
            f"{day_text(analysis.split)} to {day_text(analysis.test.day(-1))}, in which a "
            f"correctly specified model has about {fixed(1)(test.expected)} exceptions. It would "
            f"catch a model with twice that rate {test.power:.0%} of the time."
        )


@panel("Warnings", slow=True, key="cautions")
def _warnings(view: View) -> Iterator[ui.Block]:
    titles_by_text: dict[str, dict[str, None]] = {}
    failures: dict[str, None] = {}
    for model in view.models():
        for risk in (_risk(view, model, "all"), _risk(view, model, "train")):
            if not isinstance(risk, Risk):
                failures[str(risk)] = None
                break
            for text in risk.warnings:
                titles_by_text.setdefault(text, {})[model.title] = None
    yield from (ui.Notice(text, "bad") for text in failures)
    if lines := [f"{', '.join(titles)}: {text}" for text, titles in titles_by_text.items()]:
        yield ui.Bullets(lines)


def recipe(view: View) -> Recipe:
    return risk_recipe(view, [view.chosen(Blend)], latest=True)


PAGE = Page(
    path="",
    title="Overview",
    summary="What the position may lose next, by every method, and how each has fared.",
    icon="grid-1x2",
    panels=[_recommended, _latest, _long_record, _table, _warnings],
    recipe=recipe,
)
