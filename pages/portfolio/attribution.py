"""Who carries the portfolio's risk."""

from collections.abc import Iterator

from components.framework.controls import OptionControl
from components.framework.page import Page, panel
from components.framework.recipe import Recipe
from components.framework.view import View
from components.panels.method import how_it_works, measure_label
from components.ui import blocks as ui
from components.ui.figures.colours import ACCENT, GREY
from components.ui.formats import MONEY, PERCENT, fixed, percent, tex
from components.ui.glossary import TERMS
from components.ui.units import SHARE
from core.analysis import Later, attempt
from core.distributions import Normal
from core.errors import TailsightError
from core.models import MODELS
from core.models.historical import Historical
from core.models.multivariate import McNormal, McStudent, TCopula
from core.models.parametric import Gaussian
from core.options import Option
from core.portfolio import Attribution, Decomposition
from pages.portfolio.charts import asset_bars, correlation_map
from pages.portfolio.panels import (
    DECAY,
    ESTIMATOR,
    ESTIMATORS,
    chosen_covariance,
    for_several,
    latest_basis,
    money_of,
    portfolio_of,
    portfolio_recipe,
    share_card,
)

_SHARE = percent(1)
_MOST_ASSETS_IN_A_DRAG = 20

_METHOD = OptionControl(
    Option(
        key="attribution",
        label="Risk from",
        default="parametric",
        help="A normal distribution with the assets' covariance; the returns as they happened; or "
        "the scenarios of a Monte Carlo model, with the options set on the Scenarios page.",
        choices={"parametric": "Variance-covariance", "historical": "Historical scenarios"}
        | {kind.name: f"{kind.title} scenarios" for kind in (McNormal, McStudent, TCopula)},
    )
)
_MEASURE = OptionControl(
    Option(key="attributed", label="Measure", default="var", choices={"var": "VaR", "es": "ES"})
)


def _attribution(view: View) -> Attribution:
    portfolio, method = portfolio_of(view), _METHOD.word(view)
    if method == "parametric":
        return portfolio.attribution(chosen_covariance(view))
    if method == "historical":
        return portfolio.scenario_attribution()
    if view.quick and len(portfolio.assets.names) > _MOST_ASSETS_IN_A_DRAG:
        raise Later
    return portfolio.scenario_attribution(view.chosen(MODELS[method]))


def _chosen(view: View, found: Attribution) -> tuple[str, Decomposition]:
    return ("ES", found.es) if _MEASURE.word(view) == "es" else ("VaR", found.var)


def _on_log_returns(view: View) -> str:
    """Only simple returns add up over holdings, so the method's own page may differ a little."""
    model = {"parametric": Gaussian(), "historical": Historical()}.get(_METHOD.word(view))
    if model is None or view.settings.returns == "simple":
        return ""
    risk = attempt(view.unsplit.risk, model, "all")
    if isinstance(risk, TailsightError):
        return ""
    return f" On log returns, the {model.title} page's latest VaR is {view.money(risk.var_amount)}."


@panel(bare=True)
def _headline(view: View) -> Iterator[ui.Block]:
    found = _attribution(view)
    name, risk = _chosen(view, found)
    method = _METHOD.option.choices[_METHOD.word(view)]
    saved = ""
    if risk.undiversified > 0:
        saved = f"{_SHARE(risk.diversification / risk.undiversified)} of the stand-alone sum"
    alone = "What the holdings' risks would add up to if nothing offset anything."
    yield ui.Cards(
        share_card(view, measure_label(view, "VaR"), found.var.total, method, TERMS["VaR"]),
        share_card(view, measure_label(view, "ES"), found.es.total, method, TERMS["ES"]),
        share_card(view, f"Sum of stand-alone {name}", risk.undiversified, "Undiversified", alone),
        share_card(view, "Saved by diversifying", risk.diversification, saved),
    )
    if risk.shares is not None and risk.total > 0:
        top = int(risk.component.argmax())
        yield ui.Lead(
            ui.Strong(found.names[top]),
            f" is {_SHARE(found.weights[top])} of the value and carries ",
            ui.Strong(_SHARE(risk.shares[top])),
            f" of the {name}: {money_of(view, risk.component[top])}.",
        )
    horizon = ""
    if view.settings.horizon > 1:
        parametric = _METHOD.word(view) == "parametric"
        horizon = f" Horizon: {'closed form' if parametric else 'square-root rule'}."
    yield ui.Caption(latest_basis(view) + horizon + _on_log_returns(view))
    yield from ui.warnings_of(found.warnings)


@panel(
    "Stand-alone against diversified risk",
    chart=320,
    controls=[_METHOD, _MEASURE, ESTIMATOR, DECAY],
    help="The gap between a holding's two bars is what the others take off its risk. A component "
    "below zero is a hedge.",
)
def _components(view: View) -> Iterator[ui.Block]:
    found = _attribution(view)
    name, risk = _chosen(view, found)
    series = {"Stand-alone": (risk.standalone, GREY), "Component": (risk.component, ACCENT)}
    yield asset_bars(found.names, series, f"{name}, as a share of value")


def _columns(measure: str) -> list[ui.Column]:
    columns = {
        "Stand-alone": (MONEY, f"The {measure} of this holding if there were no other."),
        "Component": (MONEY, f"Its part of the portfolio's {measure}. The parts add up."),
        "Share": (_SHARE, "The component over the total."),
        "Marginal": (PERCENT, f"What a little more of it adds to the {measure}, per amount added."),
        "Incremental": (MONEY, f"How far the {measure} would fall if it were closed for cash."),
    }
    return [ui.Column(label, *entry, group=measure) for label, entry in columns.items()]


def _cells(risk: Decomposition, at: int, value: float) -> list[ui.Cell]:
    share = None if risk.shares is None else risk.shares[at]
    alone, part = value * risk.standalone[at], value * risk.component[at]
    return [alone, part, share, risk.marginal[at], value * risk.incremental[at]]


@panel("By holding")
def _holdings(view: View) -> Iterator[ui.Block]:
    found, value = _attribution(view), view.settings.value
    total: list[ui.Cell] = ["Portfolio", found.weights.sum()]
    for risk in (found.var, found.es):
        whole = None if risk.shares is None else risk.shares.sum()
        total += [value * risk.undiversified, value * risk.total, whole, "", ""]
    rows: list[list[ui.Cell]] = []
    for at in (-_chosen(view, found)[1].component).argsort(kind="stable").tolist():
        figures = _cells(found.var, at, value) + _cells(found.es, at, value)
        rows.append([ui.Name(found.names[at]), found.weights[at], *figures])
    columns = [ui.Column("Holding"), ui.Column("Weight", _SHARE), *_columns("VaR"), *_columns("ES")]
    yield ui.Table(columns, [total, *rows], highlight=[0])
    currency = view.unsplit.data.currency
    amounts = f"Amounts are in {currency}. " if currency else ""
    yield ui.Caption(amounts, ui.Link("Change the holdings", page="data"))


@panel("Correlations", width=6, chart=340)
def _correlations(view: View) -> Iterator[ui.Block]:
    covariance = chosen_covariance(view)
    yield correlation_map(covariance.names, covariance.correlation)
    shrunk = f", shrunk by {_SHARE(covariance.shrinkage)}" if covariance.shrinkage else ""
    estimator = ESTIMATOR.option.choices[ESTIMATOR.word(view)]
    average = fixed(2)(covariance.average_correlation)
    yield ui.Caption(f"{estimator} estimate{shrunk}; average {average}.")
    if _METHOD.word(view) != "parametric":
        yield from ui.warnings_of(covariance.warnings)


@panel("The same holdings by each estimate", width=6)
def _estimates(view: View) -> Iterator[ui.Block]:
    portfolio, decay = portfolio_of(view), DECAY.number(view)
    found = [
        (
            ui.Link(f"{label} covariance", {_METHOD.key: None, ESTIMATOR.key: key}),
            portfolio.attribution(portfolio.covariance(key, decay)),
        )
        for key, label in ESTIMATORS.items()
    ]
    historical = ui.Link("Historical scenarios", {_METHOD.key: "historical"})
    rows: list[list[ui.Cell]] = [
        [link, each.var.total, each.es.total, each.names[int(each.var.component.argmax())]]
        for link, each in [*found, (historical, portfolio.scenario_attribution())]
    ]
    figures = [ui.Column(name, PERCENT, unit=SHARE) for name in ("VaR", "ES")]
    yield ui.Table([ui.Column("Estimate"), *figures, ui.Column("Largest component")], rows)
    yield ui.Caption(
        f"EWMA, with λ = {decay:g}, follows the latest returns; the others weigh all alike. "
        "A historical ES well above the normal one means heavy tails: see ",
        ui.Link("Scenarios", page="scenarios", in_sentence=True),
        ".",
    )


@how_it_works
def _explanation(view: View) -> ui.Explanation:
    portfolio, covariance = portfolio_of(view), chosen_covariance(view)
    weights, horizon = portfolio.assets.weights, view.settings.horizon
    z, fine = tex(Normal().quantile(view.settings.confidence), fixed(4)), percent(4)
    sigma = tex(covariance.deviation(weights), fine)
    mu = tex(float(weights @ covariance.mean), fine)
    var = tex(portfolio.attribution(covariance).var.total, PERCENT)
    return ui.Explanation(
        idea="Doubling every holding doubles the risk. By Euler's theorem, each weight times the "
        "risk's slope in that weight then adds up to the whole. In scenarios, that slope is the "
        "asset's mean loss where the portfolio loses its VaR, or for ES, more than its VaR.",
        formulas=[
            r"\mathrm{VaR} = z_\alpha \sqrt{h} \sqrt{w^\top \Sigma w} - h\, w^\top \mu = "
            rf"{z} \times \sqrt{{{horizon}}} \times {sigma} - {horizon} \times ({mu}) = {var}",
            r"\mathrm{Component}_i = w_i \frac{\partial\, \mathrm{VaR}}{\partial w_i} = w_i \left("
            r"z_\alpha \sqrt{h} \frac{(\Sigma w)_i}{\sqrt{w^\top \Sigma w}} - h \mu_i \right)",
            r"\text{In scenarios: } \mathrm{ES}_i = w_i\, \mathrm{E}[L_i \mid L \ge \mathrm{VaR}]",
        ],
        assumptions=[
            "The weights are restored at every close.",
            "Variance-covariance: returns are jointly normal.",
            "Scenarios: the future is like them.",
        ],
        strengths=["Finding the holding to cut first.", "Sharing a limit among desks."],
        fails_when=[
            "Correlations rise in a crisis.",
            "A trade is large: read the incremental figure, not the marginal one.",
            "Few scenarios lie in the tail, which makes components noisy.",
        ],
        source="McNeil, Frey and Embrechts, Quantitative Risk Management (2015).",
    )


def _recipe(view: View) -> Recipe:
    method = _METHOD.word(view)
    if method == "parametric":
        call = f"attribution(portfolio.covariance({ESTIMATOR.word(view)!r}, {DECAY.number(view)}))"
    else:
        model = "" if method == "historical" else repr(str(view.chosen(MODELS[method])))
        call = f"scenario_attribution({model})"
    return portfolio_recipe(f"risk = portfolio.{call}", "print(risk.var.total, risk.var.component)")


PAGE = Page(
    path="portfolio",
    title="Portfolio",
    summary="Who carries the risk: VaR and ES split over the holdings.",
    icon="pie-chart",
    panels=for_several(_headline, _components, _holdings, _correlations, _estimates, _explanation),
    recipe=_recipe,
)
