"""The Gaussian (variance-covariance) method."""

from collections.abc import Iterator

from components.blocks import Block, Explanation, tex
from components.controls import model_controls
from components.figures.colours import model_colour
from components.figures.laws import Curve, histogram, qq_plot, risk_marks
from components.formats import PERCENT, fixed, percent
from components.method import headline, how_it_works, parameters_table, track_record
from components.page import Page, panel
from components.view import View
from core.distributions.normal import Normal
from core.models.gaussian import Gaussian

_FINE = percent(4)


def _one_period_law(view: View) -> tuple[Curve, Curve]:
    parameters = view.analysis.fit(view.model(Gaussian)).parameters
    law, colour = Normal().loss_law(parameters["mu"], parameters["sigma"]), model_colour(Gaussian)
    return Curve("Normal", law.density, colour), Curve("Normal", law.quantile, colour)


@panel("The fitted law over the losses", chart=320, controls=model_controls(Gaussian))
def _density(view: View) -> Iterator[Block]:
    risk = view.analysis.with_settings(horizon=1).risk(view.model(Gaussian))
    density, _ = _one_period_law(view)
    title = f"Loss over {view.periods(1)}"
    yield histogram(view.analysis.train.losses, title, [density], risk_marks(risk))


@panel("QQ plot", width=6, chart=300)
def _qq(view: View) -> Iterator[Block]:
    _, quantile = _one_period_law(view)
    yield qq_plot(view.analysis.train.losses, "loss", [quantile])


@panel("Estimates", width=6)
def _estimates(view: View) -> Iterator[Block]:
    fit = view.analysis.fit(view.model(Gaussian))
    yield parameters_table(fit, {"mu": ("Mean μ", _FINE), "sigma": ("Volatility σ", _FINE)})


@how_it_works
def _explanation(view: View) -> Explanation:
    one_period = view.analysis.with_settings(horizon=1)
    fit, risk = one_period.fit(view.model(Gaussian)), one_period.risk(view.model(Gaussian))
    mu, sigma = (tex(fit.parameters[name], _FINE) for name in ("mu", "sigma"))
    z = tex(Normal().quantile(risk.confidence), fixed(4))
    return Explanation(
        idea="Take returns to be normal. Their mean and volatility then fix every quantile.",
        formulas=[
            rf"\mathrm{{VaR}} = -\mu + z_\alpha \sigma = -({mu}) + {z} \times {sigma} = "
            + tex(risk.var, PERCENT),
            r"\mathrm{ES} = -\mu + \sigma \frac{\varphi(z_\alpha)}{1 - \alpha} = "
            + tex(risk.es, PERCENT),
        ],
        assumptions=["Returns are normal.", "They are independent, with constant volatility."],
        strengths=["A first figure from two numbers.", "Adding up risks across assets."],
        fails_when=["Tails are heavy, as they nearly always are.", "Volatility clusters."],
        source="McNeil, Frey and Embrechts, Quantitative Risk Management (2015), chapter 2.",
    )


PAGE = Page(
    path="gaussian",
    title="Gaussian",
    summary="The variance-covariance method: a normal law fitted to the returns.",
    icon="bell",
    models=[Gaussian],
    panels=[headline(Gaussian), _density, track_record(Gaussian), _qq, _estimates, _explanation],
)
