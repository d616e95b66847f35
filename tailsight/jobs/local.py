"""Jobs on this machine: a process for each, through Dash's DiskcacheManager."""

import atexit
import logging
import os
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import multiprocess
import multiprocess.util  # its exit handler waits for children, so ours must be the later one
from dash import DiskcacheManager
from multiprocess.connection import wait
from propcache import cached_property

from core.analysis.tasks import Task
from tailsight.jobs.job import Job
from tailsight.jobs.store import DiskStore, Store, Trouble
from tailsight.jobs.work import work
from tailsight.runtime.compiling import COMPILER
from tailsight.runtime.process import ONE_BLAS_THREAD, give_way_to_the_web, log_plainly

# How long a process may take to start. The first has Python and the engine to load.
_START_SECONDS = 60.0
# Only Linux is safe to fork once the numerical libraries are loaded.
_START_METHOD = "forkserver" if sys.platform == "linux" else "spawn"
_starting = threading.Lock()

_log = logging.getLogger("tailsight")


def _work_here(store: Store, folder: Path, name: str, slot: str) -> None:
    log_plainly()
    give_way_to_the_web()
    COMPILER.watch(folder)
    work(store, name, slot)


@contextmanager
def _clean_start() -> Iterator[None]:
    """A web process is never forked: its other threads may hold the compiler's or a cache's lock.

    Jobs are forked from a helper process that has no threads and has the engine loaded.
    """
    # The helper is not told our import path, and would search the current folder first.
    wanted = {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONSAFEPATH": "1", **ONE_BLAS_THREAD}
    with _starting:
        multiprocess.set_start_method(_START_METHOD, force=True)
        before = {name: os.environ[name] for name in wanted if name in os.environ}
        os.environ.update(wanted)
        try:
            if _START_METHOD == "forkserver":
                from multiprocess import forkserver

                forkserver.set_forkserver_preload(["tailsight.jobs.preload"])
                forkserver.ensure_running()
            yield
        finally:
            for name in wanted.keys() - before.keys():
                del os.environ[name]
            os.environ.update(before)


@atexit.register
def _end_jobs() -> None:
    for process in multiprocess.active_children():
        process.terminate()


class LocalWorkers:
    def __init__(self, folder: Path, most: int) -> None:
        self._folder, self._most = folder, most

    @cached_property
    def store(self) -> DiskStore:
        return DiskStore(self._folder / "jobs")

    @cached_property
    def _manager(self) -> Any:
        return DiskcacheManager(self.store.cache, expire=60)  # type: ignore[no-untyped-call]

    def prepare(self) -> None:
        with _clean_start():
            pass

    def close(self) -> None:
        _end_jobs()

    def share_out(self, tasks: Mapping[str, Task[Any]]) -> list[list[str]]:
        """One process for all, so that one user's ranking takes one place of the few there are."""
        return [list(tasks)]

    def start(self, job: Job, tasks: Mapping[str, Task[Any]], *, again: bool) -> None:
        slots = (f"slot:{number}" for number in range(self._most))
        slot = next((each for each in slots if self.store.add(each, _START_SECONDS)), None)
        if slot is None:
            return
        if not job.order(tasks, _START_SECONDS):
            self.store.delete(slot)
            return
        job.mark_begun()
        threading.Thread(target=self._launch, args=(job, slot), daemon=True).start()

    def _launch(self, job: Job, slot: str) -> None:
        try:
            if code := self._run_process(job, slot):
                _log.warning("Job %.8s was ended, with code %s", job.name, code)
        except Exception:
            code = 1
            _log.exception("Job %.8s could not be started", job.name)
        with suppress(Trouble):
            self.store.delete(slot)
            if code:
                job.leave(failed=True)
                job.withdraw()

    def _run_process(self, job: Job, slot: str) -> int:
        """Start the process and see it out, so that one that is killed is missed at once."""
        function = self._manager.make_job_fn(partial(_work_here, self.store, self._folder), False)
        with _clean_start():
            pid = self._manager.call_job_fn(job.name, function, [job.name, slot], {})
            running = [each for each in multiprocess.active_children() if each.pid == pid]
        if not running:
            return 0
        wait([running[0].sentinel])
        # Two threads must not ask for one exit code at once, and starting a process asks for all.
        with _starting:
            running[0].join()
            # None if the interpreter, on its way out, has reaped the process first.
            return int(running[0].exitcode or 0)
