"""Work that may be too long for one request."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

from core.analysis.memo import MEMO
from core.errors import TailsightError

Result = TypeVar("Result", covariant=True)
Progress: TypeAlias = Callable[[float], object]

_QUICK_SECONDS = 0.1


@dataclass(frozen=True)
class Task(Generic[Result]):
    """`function(*arguments, progress=report)`, where `report` takes the fraction done.

    The function is pure and at module level; arguments are hashable; they and the result pickle.
    """

    function: Callable[..., Result]
    arguments: tuple[Hashable, ...]
    # A rough cost, which decides between running at once and running as a job.
    seconds: float

    @property
    def key(self) -> Hashable:
        """That of `remember(function, *arguments)`."""
        return (self.function, *self.arguments)

    def result(self, progress: Progress | None = None) -> Result | TailsightError:
        """Worked out in this thread, unless it has been already."""
        return attempt(
            MEMO.get, self.key, lambda: self.function(*self.arguments, progress=progress)
        )


class Later(Exception):
    """The panel cannot be built in this request. It keeps what it shows, dimmed."""


# (label, tasks, quick) -> each task's result or error.
Runner: TypeAlias = Callable[[str, Sequence[Task[Any]], bool], list[Any]]


def run_here(label: str, tasks: Sequence[Task[Any]], quick: bool) -> list[Any]:
    """Run the tasks in this thread, unless a control is moving and they would hold it up."""
    if quick and seconds_left(tasks) > _QUICK_SECONDS:
        raise Later(label)
    return [task.result() for task in tasks]


def seconds_left(tasks: Sequence[Task[Any]]) -> float:
    """The rough cost of the tasks whose results this process does not hold."""
    return sum(task.seconds for task in tasks if task.key not in MEMO)


def attempt(function: Callable[..., Result], *arguments: object) -> Result | TailsightError:
    """The result, or our own error as a value, so that one failure leaves the others standing."""
    try:
        return function(*arguments)
    except TailsightError as error:
        return error


def or_raise(result: Result | TailsightError) -> Result:
    if isinstance(result, TailsightError):
        raise result
    return result
