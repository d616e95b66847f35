"""Work on the GARCH family that may be too long for one request."""

from core.analysis.tasks import Task
from core.market.returns import Returns
from core.models.garch.model import Garch
from core.models.garch.selection import ModelSelection, select_models, selection_basis

_SECONDS_PER_RETURN = 6e-5


def selection_task(model: Garch, returns: Returns) -> Task[ModelSelection]:
    """`select_models` as a task, which models that differ only in what it varies share."""
    basis = selection_basis(model)
    effort = basis.specification.lags**2 * (1 if basis.start == "backcast" else 3)
    seconds = _SECONDS_PER_RETURN * max(len(returns), 3_000) * effort
    return Task(select_models, (basis, returns), seconds)
