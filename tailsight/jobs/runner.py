"""The dashboard's `Runner`: short work in place, long work as jobs."""

import logging
import pickle
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from core.analysis import MEMO, Later, Task, attempt, run_here, seconds_left
from core.errors import SettingError
from tailsight.jobs.job import Job, State, result_key
from tailsight.jobs.local import LocalWorkers
from tailsight.jobs.names import name_of
from tailsight.jobs.store import JobError, Store
from tailsight.runtime.config import Config

# Work that is expected to take longer than this is worth a job.
IN_PLACE_SECONDS = 0.5

_log = logging.getLogger("tailsight")


class Workers(Protocol):
    @property
    def store(self) -> Store: ...

    def prepare(self) -> None:
        """Get ready, so that the first job starts without delay."""

    def close(self) -> None:
        """The web process is ending."""

    def share_out(self, tasks: Mapping[str, Task[Any]]) -> list[list[str]]:
        """The names of the tasks of each job."""

    def start(self, job: Job, tasks: Mapping[str, Task[Any]], *, again: bool) -> bool:
        """Send the job if there is room. True if it is running at once.

        `again` if the page has been waiting for it.
        """


def workers_for(config: Config) -> Workers:
    if not config.redis_url:
        return LocalWorkers(config.work_folder, config.max_jobs)
    try:
        from tailsight.jobs.remote import CeleryWorkers
    except ModuleNotFoundError as error:
        raise SettingError(
            f"TAILSIGHT_REDIS_URL is set, but {error.name} is not installed. "
            'Install the extra: pip install ".[redis]"',
            code="missing_package",
            package=error.name,
        ) from None
    return CeleryWorkers(config.redis_url, config.max_jobs)


def release(workers: Workers, names: Iterable[str]) -> None:
    """A page no longer waits for these jobs. They stop, unless another page does."""
    with suppress(JobError):
        for name in names:
            Job(workers.store, name).release()


@dataclass
class Status:
    """What the page is told about one piece of unfinished work."""

    label: str
    state: State = State.QUEUED
    fraction: float = 0.0
    # Why it failed, for people and for programs.
    message: str = ""
    code: str = ""
    jobs: list[str] = field(default_factory=list)


class JobRunner:
    """For one request. A request that is not `polling` starts afresh whatever has failed."""

    def __init__(self, workers: Workers, *, polling: bool) -> None:
        self._workers, self._polling = workers, polling
        self._unfinished: dict[tuple[object, ...], Status] = {}

    @property
    def statuses(self) -> list[Status]:
        return list(self._unfinished.values())

    def __call__(self, label: str, tasks: Sequence[Task[Any]], quick: bool) -> list[Any]:
        if quick or seconds_left(tasks) <= IN_PLACE_SECONDS:
            return run_here(label, tasks, quick)
        work = tuple(task.key for task in tasks)
        if work not in self._unfinished:
            status = Status(label)
            try:
                if results := self._follow(tasks, status):
                    return results
            except JobError as error:
                _log.warning("%s: %s %s", label, error, error.__cause__ or "")
                status.state, status.message, status.code = State.FAILED, str(error), error.code
            self._unfinished[work] = status
        raise Later(label)

    def _follow(self, tasks: Sequence[Task[Any]], status: Status) -> list[Any] | None:
        """Every result if all are in; else see that the rest are on their way."""
        store = self._workers.store
        named = {name_of(task.key): task for task in tasks}
        missing = {
            name: task
            for name, task in named.items()
            if task.key not in MEMO and not store.has(result_key(name))
        }
        if not missing:
            return [attempt(MEMO.get, task.key, partial(self._load, task)) for task in tasks]
        done = {name: float(name not in missing) for name in named}
        for names in self._workers.share_out(named):
            if ordered := {name: missing[name] for name in names if name in missing}:
                job = Job(store, name_of(names))
                status.jobs.append(job.name)
                if (progress := self._attend(job, ordered)) is not None:
                    status.state = State.RUNNING
                    done |= {name: progress[name] for name in ordered.keys() & progress.keys()}
        costs = {name: task.seconds for name, task in named.items()}
        status.fraction = sum(done[name] * costs[name] for name in named) / sum(costs.values())
        return None

    def _attend(self, job: Job, tasks: Mapping[str, Task[Any]]) -> Mapping[str, float] | None:
        """The job's progress by task; None while it waits its turn."""
        record = job.want(retry=not self._polling)
        if record.state is State.FAILED:
            text = "Its worker stopped before the end. The server's log may say why."
            raise JobError(text, code="worker_stopped")
        if record.state is State.RUNNING:
            return record.progress
        if record.state is State.SENT:
            return None
        # A job that ended a moment ago must not be started again.
        if all(job.store.has(result_key(name)) for name in tasks):
            return dict.fromkeys(tasks, 1.0)
        return {} if self._workers.start(job, tasks, again=self._polling) else None

    def _load(self, task: Task[Any]) -> Any:
        stored = self._workers.store.get(result_key(name_of(task.key)))
        if stored is None:
            raise JobError("Its result was dropped to make room for others.", code="result_dropped")
        return pickle.loads(stored)
