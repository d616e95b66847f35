"""Who goes first within a process: moving controls, then resting pages, then the warm-up."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

# No wait is longer, so that a request held up by Yahoo or the compiler does not hold up others.
_PATIENCE_SECONDS = 1.0
_PANEL_PATIENCE_SECONDS = 0.1


class Traffic:
    """Threads share one GIL, so work done side by side all finishes late."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._active: Counter[str] = Counter()
        self._full_turn = threading.Semaphore()

    @contextmanager
    def request(self, lane: str) -> Iterator[None]:
        self._count(lane, 1)
        has_turn = lane == "full" and self._full_turn.acquire(timeout=_PATIENCE_SECONDS)
        try:
            yield
        finally:
            if has_turn:
                self._full_turn.release()
            self._count(lane, -1)

    def _count(self, lane: str, change: int) -> None:
        with self._changed:
            self._active[lane] += change
            self._changed.notify_all()

    def let_quick_pass(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._active["quick"], _PANEL_PATIENCE_SECONDS)

    def let_all_pass(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._active.total(), 5 * _PATIENCE_SECONDS)


TRAFFIC = Traffic()
