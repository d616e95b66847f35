import socket
import sys
import threading
from urllib.request import Request, urlopen

import numba
import psutil
import pytest

from benchmarks.served import Visitor, free_port, gunicorn, running, wait_for
from tailsight.runtime.compiling import COMPILER, is_compiling
from tailsight.runtime.config import Config
from tests.browser import Tab, serving
from tests.job_site import Gate, server


def test_the_warm_up_reaches_every_kernel():
    """In a process of its own, since other tests load kernels too."""
    with running([sys.executable, "-m", "tests.unreached_kernels"]) as check:
        assert check.process.wait() == 0, check.log
        assert check.log == "unreached: []\n"


@pytest.mark.browser
def test_the_page_says_when_any_process_is_compiling(chromium, tmp_path):
    gate, finish = Gate(tmp_path / "gate"), threading.Event()
    gate.open()

    def stalls():
        pass

    @numba.extending.overload(stalls)
    def _typing():
        finish.wait(120)
        return lambda: None

    with serving(server()) as address:
        folder = Config.from_environment().work_folder
        compiling = threading.Thread(target=numba.njit(lambda: stalls()))
        compiling.start()
        try:
            wait_for(lambda: COMPILER.busy and is_compiling(folder), 60)
            tab = Tab(chromium, address).open(gate.search)
            tab.page.get_by_text("Compiling the models").wait_for()
        finally:
            finish.set()
        compiling.join()
        tab.page.get_by_text("Compiling the models").wait_for(state="hidden")
        tab.page.context.close()


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with running([sys.executable, "cli.py", "serve", "--port", str(port)]) as command:
            assert command.process.wait() == 2
            assert f"Cannot listen on 127.0.0.1, port {port}" in command.log


def refuses_other_hosts(port):
    with pytest.raises(OSError, match="400"):
        urlopen(Request(f"http://127.0.0.1:{port}/", headers={"Host": "other.test"}))
    return True


# As on Windows: no gunicorn, no fork and no nice.
_WITHOUT_FORK = """
import os, sys
sys.modules["gunicorn"] = None
del os.fork
import tailsight.jobs.local
tailsight.jobs.local._START_METHOD = "spawn"
import cli
cli.main(["serve", "--port", sys.argv[1]])
"""


def test_serve_needs_neither_gunicorn_nor_fork():
    port = free_port()
    with running([sys.executable, "-c", _WITHOUT_FORK, str(port)], port) as served:
        served.wait_until(lambda: f"http://127.0.0.1:{port}/" in served.log)
        assert refuses_other_hosts(port)
        visitor = Visitor(
            port, "backtests", "?source=sample:sp500&focus=ewma&protocol=rolling&tested=window"
        )
        assert visitor.ask("full")["jobs"]
        assert visitor.settle()["jobs"] == []
        served.process.terminate()
        assert served.process.wait(30) == 0
        assert "Traceback" not in served.log


def test_gunicorn_takes_long_links_and_stops_cleanly_with_a_job_running(tmp_path):
    gate = Gate(tmp_path / "gate")
    with gunicorn("tests.job_site:server()", TAILSIGHT_WORKERS="1") as served:
        visitor = Visitor(served.port, "", gate.search)
        assert b"Tailsight" in visitor.fetch("/?" + f"source=upload:{'0' * 32}&" * 400)
        assert refuses_other_hosts(served.port)
        visitor.ask("full")
        gate.entered()
        family = psutil.Process(served.process.pid).children(recursive=True)
        served.process.terminate()
        assert served.process.wait(30) == 0
        assert wait_for(lambda: not any(map(is_alive, family)), 20)
        assert not any(word in served.log for word in ("Traceback", "ERROR", "SIGKILL")), served.log


def test_gunicorn_stops_cleanly_while_it_is_compiling(tmp_path):
    with gunicorn(TAILSIGHT_WORKERS="1", NUMBA_CACHE_DIR=str(tmp_path)) as served:
        visitor = Visitor(served.port)
        served.wait_until(lambda: visitor.fetch("/_compiling") == b"true\n")
        served.process.terminate()
        assert served.process.wait(30) == 0
        assert not any(word in served.log for word in ("Traceback", "ERROR", "SIGKILL")), served.log


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
