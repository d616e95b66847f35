"""The league table of variance equations and distributions, in which a click adopts a pair."""

from collections.abc import Iterator

from components.framework.page import panel
from components.framework.view import View
from components.ui.blocks import Badge, Block, Cell, Column, Link, Strong, Table, Text
from components.ui.formats import COUNT, fixed
from core.analysis.tasks import Task
from core.errors import TailsightError
from core.models.garch.model import Garch
from core.models.garch.selection import League, Standing, league, league_basis
from pages.volatility.garch_panels import garch_model

_LEAGUE_SECONDS_PER_RETURN = 6e-5


def _league_of(view: View) -> League:
    train, basis = view.analysis.train, league_basis(garch_model(view))
    effort = basis.specification.lags**2 * (1 if basis.start == "backcast" else 3)
    task = Task(
        league, (basis, train), _LEAGUE_SECONDS_PER_RETURN * max(len(train), 3_000) * effort
    )
    (found,) = view.results("Fitting every variance equation and distribution", [task])
    if isinstance(found, TailsightError):
        raise found
    return found


def _adopt(text: str, model: Garch, standing: Standing) -> Link:
    pair = {"variance": standing.variance, "innovation": standing.innovation}
    changes = {f"{model.name}.{key}": value for key, value in pair.items()}
    return Link(text, changes, chosen=model.with_options(pair) == model)


@panel(
    "League table by BIC",
    slow=True,
    help="Every variance equation with every distribution, on the same returns and with the same mean. "
    "BIC judges the whole fit, not the tail alone: read it beside the backtests.",
)
def _league(view: View) -> Iterator[Block]:
    found, model = _league_of(view), garch_model(view)
    best, options = found.standings[0], Garch.options()
    cells: dict[tuple[str, str], Cell] = {
        pair: Badge("No fit", "neutral", reason) for pair, reason in found.failures.items()
    }
    for rank, each in enumerate(found.standings, 1):
        gap = "best" if each is best else f"+{fixed(1)(each.bic - best.bic)}"
        text = f"#{rank} · {gap}{'' if each.converged else ' (stopped early)'}"
        cells[each.variance, each.innovation] = _adopt(text, model, each)
    yield Text(
        "The lowest BIC goes to ",
        Strong(best.title),
        ". Each cell gives a pair's rank and how far its BIC is above the best; more than 10 is "
        "strong evidence against it. Click a cell to adopt that pair.",
    )
    distributions = options["innovation"].choices
    rows: list[list[Cell]] = [
        [title, *(cells[variance, distribution] for distribution in distributions)]
        for variance, title in options["variance"].choices.items()
    ]
    yield Table([Column("Variance equation"), *map(Column, distributions.values())], rows)


@panel("The league in rank order", slow=True, folded=True)
def _standings(view: View) -> Iterator[Block]:
    standings, model = _league_of(view).standings, garch_model(view)
    columns = [Column("Rank", COUNT), Column("Pair"), Column("Parameters", COUNT)]
    columns += [Column(label, fixed(1)) for label in ("Log-likelihood", "AIC", "BIC")]
    rows: list[list[Cell]] = [
        [
            rank,
            _adopt(each.title, model, each),
            each.parameters,
            each.log_likelihood,
            each.aic,
            each.bic,
        ]
        for rank, each in enumerate(standings, 1)
    ]
    yield Table(columns, rows)


LEAGUE_PANELS = (_league, _standings)
