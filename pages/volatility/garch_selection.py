"""Variance equations and distributions ranked by BIC. A click adopts a pair."""

from collections.abc import Iterator

from components.framework.page import Panel
from components.framework.view import View
from components.ui import blocks as ui
from components.ui.formats import COUNT, fixed
from core.models.garch import Candidate, Garch, ModelSelection
from pages.volatility.garch_panels import garch_model


def _selection(view: View) -> ModelSelection:
    return view.analysis.garch_selection(garch_model(view))


def _adopt(text: str, model: Garch, candidate: Candidate) -> ui.Link:
    pair = {"variance": candidate.variance, "innovation": candidate.innovation}
    changes = {f"{model.name}.{key}": value for key, value in pair.items()}
    return ui.Link(text, changes, chosen=model.with_options(pair) == model)


def _grid(view: View) -> Iterator[ui.Block]:
    found, model = _selection(view), garch_model(view)
    best, options = found.candidates[0], Garch.options()
    cells: dict[tuple[str, str], ui.Cell] = {
        pair: ui.Badge("No fit", "neutral", reason) for pair, reason in found.failures.items()
    }
    for rank, each in enumerate(found.candidates, 1):
        gap = "best" if each is best else f"+{fixed(1)(each.bic - best.bic)}"
        text = f"#{rank} · {gap}{'' if each.converged else ' (stopped early)'}"
        cells[each.variance, each.innovation] = _adopt(text, model, each)
    yield ui.Text(
        "The lowest BIC goes to ",
        ui.Strong(best.title),
        ". Each cell gives a pair's rank and how far its BIC is above the best; more than 10 is "
        "strong evidence against it. Click a cell to adopt that pair.",
    )
    distributions = options["innovation"].choices
    rows: list[list[ui.Cell]] = [
        [title, *(cells[variance, distribution] for distribution in distributions)]
        for variance, title in options["variance"].choices.items()
    ]
    yield ui.Table([ui.Column("Variance equation"), *map(ui.Column, distributions.values())], rows)


def _in_rank_order(view: View) -> Iterator[ui.Block]:
    candidates, model = _selection(view).candidates, garch_model(view)
    yield ui.Table.by_column(
        (ui.Column("Rank", COUNT), range(1, len(candidates) + 1)),
        (ui.Column("Pair"), [_adopt(each.title, model, each) for each in candidates]),
        (ui.Column("Parameters", COUNT), [each.parameters for each in candidates]),
        (ui.Column("Log-likelihood", fixed(1)), [each.log_likelihood for each in candidates]),
        (ui.Column("AIC", fixed(1)), [each.aic for each in candidates]),
        (ui.Column("BIC", fixed(1)), [each.bic for each in candidates]),
    )


# The keys are in released download addresses.
SELECTION_PANELS = (
    Panel(
        "league",
        _grid,
        "Model selection by BIC",
        slow=True,
        help="Every variance equation with every distribution, on the same returns and with the "
        "same mean. BIC judges the whole fit, not the tail alone: read it beside the backtests.",
    ),
    Panel("standings", _in_rank_order, "The candidates in rank order", slow=True, folded=True),
)
