"""The warm-up: every page and model once, so that kernels and slow imports precede the user."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path

from filelock import FileLock

from components.framework.markup import blocks_html
from components.framework.page import Panel
from components.framework.site import Site
from components.framework.url_state import UrlState
from components.framework.view import View
from components.ui.blocks import Chart
from components.ui.figures.encoding import figure_json
from core.analysis import Analysis
from core.errors import TailsightError
from core.models import Fit, Model
from tailsight.jobs.runner import Workers
from tailsight.runtime.process import after_loading
from tailsight.server.traffic import TRAFFIC

_PERIOD = "start=2014-07-01&split=2018-12-01"
_SEARCHES = (
    f"source=sample:sp500&{_PERIOD}",
    f"source=sample:sp500&source=sample:wti&{_PERIOD}",
    # Oil in the Gulf War: some kernels run only on tails this heavy.
    "source=sample:wti&start=1988-01-01&end=1992-12-31&split=1992-12-01",
)
# Imported late by the engine, and not on every page's default path.
_SLOW_IMPORTS = ("scipy.optimize", "scipy.stats", "arch.bootstrap", "arch.unitroot")

_log = logging.getLogger("tailsight")


def rehearsals(site: Site) -> Iterator[Callable[[], object]]:
    """Small steps, in the order in which a user is likely to need them."""
    single, portfolio, wild = (View(UrlState.parse(search)) for search in _SEARCHES)
    panels = [panel for page in site.pages.values() for panel in page.panels]
    yield from (partial(_build, panel, single) for panel in panels)
    yield from (partial(import_module, name) for name in _SLOW_IMPORTS)
    yield from (partial(_build, panel, portfolio) for panel in panels if panel.when)
    tried: set[tuple[str, str]] = set()
    for model in portfolio.unsplit.models():
        view = wild if model.applies_to(wild.unsplit.returns) else portfolio
        yield from (partial(_run, view.analysis, each) for each in _variants(model, tried))


def warm_up(site: Site) -> None:
    """Compile every kernel into the cache on disk, so that no later start has to."""
    for rehearse in rehearsals(site):
        rehearse()


def _build(panel: Panel, view: View) -> None:
    blocks = panel.blocks(view)
    blocks_html(blocks)
    for chart in (block for block in blocks if isinstance(block, Chart)):
        figure_json(chart)


def _variants(model: Model[Fit], tried: set[tuple[str, str]]) -> Iterator[Model[Fit]]:
    """The model, then with each word that an option can take, unless a relative has tried it."""
    yield model
    for key, option in model.options().items():
        needed = {option.only_if[0]: option.only_if[1][0]} if option.only_if else {}
        for word in option.choices:
            if (option.label, word) not in tried:
                tried.add((option.label, word))
                with suppress(TailsightError):
                    yield model.with_options({**needed, key: word})


def _run(analysis: Analysis, model: Model[Fit]) -> None:
    with suppress(TailsightError):
        analysis.backtest(model.preview(1), "rolling", refit=10)
        analysis.with_settings(horizon=2).risk(model.preview(2))


class Background:
    """What a serving process does besides answering. Start it after the process's last fork."""

    def __init__(self, site: Site, folder: Path, workers: Workers) -> None:
        self._site, self._folder, self._workers = site, folder, workers
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        self._thread = threading.Thread(target=self._warm, name="warm-up", daemon=True)
        self._thread.start()

    def _warm(self) -> None:
        """Rehearse between requests. Processes take turns, so that each kernel is compiled once."""
        started, turn = time.monotonic(), FileLock(self._folder / "warming.lock")
        for rehearse in rehearsals(self._site):
            TRAFFIC.let_all_pass()
            try:
                with turn:
                    if self._stopping.is_set():
                        return
                    rehearse()
            except Exception:
                _log.exception("A step of the warm-up failed")
        after_loading()
        self._workers.prepare()
        _log.info("Warmed up in %.1f s", time.monotonic() - started)

    def stop(self) -> None:
        """The last thing that the process does."""
        if self._thread is None:
            return
        self._stopping.set()
        self._workers.close()
        self._thread.join(1)
        if self._thread.is_alive():
            # The compiler cannot be interrupted, and may crash if Python is torn down under it.
            os._exit(0)
