"""The analysis behind a page, whose long work may be left to a job."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Self, TypeVar

from core.analysis import costs
from core.analysis.memo import MEMO
from core.analysis.settings import Settings
from core.analysis.study import Analysis, Sample
from core.analysis.tasks import Progress, Runner, Task, or_raise, run_here
from core.backtest.result import Backtest
from core.backtest.specification import BacktestSpecification
from core.errors import TailsightError
from core.models.base import Fit, Model
from core.models.garch.model import Garch
from core.models.garch.selection import ModelSelection, select_models, selection_basis

Result = TypeVar("Result")


class LiveAnalysis(Analysis):
    """Any method may raise `Later`, if the runner cannot give its result in this request.

    Parameters
    ----------
    quick
        Whether a control is moving.
    read_paths
        Whether a source may be a path on this machine. From a browser, it never may.
    """

    def __init__(self, settings: Settings, runner: Runner, quick: bool, read_paths: bool) -> None:
        self.settings, self._runner = settings, runner
        self._quick, self._read_paths = quick, read_paths

    def _with(self, settings: Settings) -> Self:
        return type(self)(settings, self._runner, self._quick, self._read_paths)

    def at_once(self) -> Self:
        """A copy that leaves nothing for later."""
        return type(self)(self.settings, run_here, False, self._read_paths)

    def run(
        self, label: str, tasks: Sequence[Task[Result]], progress: Progress | None = None
    ) -> list[Result | TailsightError]:
        return self._runner(label, tasks, self._quick)

    def backtests(
        self, models: Sequence[Model[Fit]], specification: BacktestSpecification | None = None
    ) -> dict[Model[Fit], Backtest | TailsightError]:
        """Each model's backtest, or why it has none. They share one job."""
        return self._backtests(models, specification or self.specification(), progress=None)

    def garch_selection(self, model: Garch) -> ModelSelection:
        """Every variance equation and distribution on the sample, with the rest of `model`."""
        work = selection_basis(model), self.sample()
        task = Task(select_models, work, costs.selecting(*work))
        return or_raise(self.run("Fitting every variance equation and distribution", [task])[0])

    def has_interval(self, model: Model[Fit], on: Sample) -> bool:
        """Whether `interval` would answer at once."""
        return self._interval_work(model, on) in MEMO

    def explaining(self) -> AbstractContextManager[None]:
        """Within it, an error for want of returns names the asset that cut the history short."""
        return self._explaining()
