"""One job's marks in the store. All of them expire, so nothing that dies can block anything."""

import json
import pickle
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

from core.analysis.tasks import Task
from tailsight.jobs.store import Store

# A job stops once no page has asked for it for this long,
WANTED_SECONDS = 30.0
# or this long after a page let go of it: time enough for any other page to ask again.
RELEASED_SECONDS = 2.0
# A worker that is silent for this long is dead.
ALIVE_SECONDS = 10.0
_REMEMBERED_SECONDS = 600.0


@dataclass(frozen=True)
class Job:
    """A worker holds `alive` from before it sets `begun` until after it clears it."""

    store: Store
    name: str

    def _key(self, mark: str) -> str:
        return f"{mark}:{self.name}"

    def want(self) -> None:
        self.store.set(self._key("wanted"), WANTED_SECONDS)

    def release(self) -> None:
        self.store.expire(self._key("wanted"), RELEASED_SECONDS)

    def is_wanted(self) -> bool:
        return self.store.has(self._key("wanted"))

    def order(self, tasks: Mapping[str, Task[Any]], patience: float) -> bool:
        """Leave the tasks for a worker. False if they were left less than `patience` ago."""
        if not self.store.add(self._key("sent"), patience):
            return False
        self.store.set(self._key("order"), _REMEMBERED_SECONDS, pickle.dumps(dict(tasks)))
        return True

    def is_sent(self) -> bool:
        return self.store.has(self._key("sent"))

    def withdraw(self) -> None:
        self.store.delete(self._key("sent"))

    def take(self) -> bool:
        """Claim the job for this worker, unless another has it."""
        if not self.store.add(self._key("alive"), ALIVE_SECONDS, b"{}"):
            return False
        self.mark_begun()
        self.withdraw()
        return True

    def tasks(self) -> dict[str, Task[Any]]:
        ordered = self.store.get(self._key("order"))
        return pickle.loads(ordered) if ordered else {}

    def mark_begun(self) -> None:
        self.store.set(self._key("begun"), _REMEMBERED_SECONDS)

    def has_begun(self) -> bool:
        return self.store.has(self._key("begun"))

    def beat(self, progress: Mapping[str, float]) -> None:
        self.store.set(self._key("alive"), ALIVE_SECONDS, json.dumps(progress).encode())
        self.mark_begun()

    def progress(self) -> dict[str, float] | None:
        """The fraction done of the task in hand, by its name; None if no worker has the job."""
        beat = self.store.get(self._key("alive"))
        return cast(dict[str, float], json.loads(beat)) if beat else None

    def leave(self, *, failed: bool) -> None:
        self.store.delete(self._key("order"))
        if not failed:
            self.forget_failure()
        self.store.delete(self._key("alive"))

    def has_failed(self) -> bool:
        # In this order, and `begun` twice, a job that starts or ends meanwhile does not look dead.
        return (
            self.has_begun() and not self.is_sent() and self.progress() is None and self.has_begun()
        )

    def forget_failure(self) -> None:
        self.store.delete(self._key("begun"))


def result_key(task_name: str) -> str:
    return f"result:{task_name}"
