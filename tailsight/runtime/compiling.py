"""Whether any of the server's processes is compiling, so that the page can say so."""

import threading
import time
from contextlib import suppress
from pathlib import Path

from numba.core import event

_TOUCH_SECONDS = 0.5
# Bridges the gap between one kernel and the next.
_FRESH_SECONDS = 2.0


class _Compiler(event.Listener):  # type: ignore[misc]
    """numba sends these events when it compiles, not when it loads from its cache.

    The process that compiles may not be the one that is asked, so it keeps a file fresh.
    """

    def __init__(self) -> None:
        self._mark: Path | None = None
        # Events come under numba's own lock. A kernel's callees are compiled within it.
        self._depth = 0
        self._ended = threading.Event()

    def watch(self, folder: Path) -> None:
        if self._mark is None:
            event.register("numba:compile", self)
        self._mark = folder / "compiling"

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._ended = threading.Event()
            threading.Thread(target=self._keep_fresh, args=[self._ended], daemon=True).start()

    def on_end(self, _: object) -> None:
        self._depth = max(self._depth - 1, 0)
        if self._depth == 0:
            self._ended.set()

    def _keep_fresh(self, ended: threading.Event) -> None:
        while self._mark:
            with suppress(OSError):
                self._mark.touch()
            if ended.wait(_TOUCH_SECONDS):
                return

    @property
    def busy(self) -> bool:
        with suppress(OSError):
            if self._mark and abs(time.time() - self._mark.stat().st_mtime) < _FRESH_SECONDS:
                return True
        return self._depth > 0


COMPILER = _Compiler()
