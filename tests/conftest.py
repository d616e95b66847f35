import os
import socket

import pytest

os.environ["TAILSIGHT_OFFLINE"] = "1"
for name in ("TAILSIGHT_REDIS_URL", "TAILSIGHT_PASSWORD", "TAILSIGHT_URL_PREFIX"):
    os.environ.pop(name, None)

pytest_plugins = ["tests.browser"]


def pytest_addoption(parser):
    parser.addoption(
        "--no-skips",
        choices=("all", "tools"),
        help="count a skip as a failure: any, or any but for want of the reference data",
    )


def pytest_collection_modifyitems(items):
    """Files with slow tests go first, so that parallel workers finish together."""
    slow = {item.path for item in items if item.get_closest_marker("browser")}
    items.sort(key=lambda item: item.path not in slow)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    strictness = item.config.getoption("--no-skips")
    excused = strictness == "tools" and "reference data" in str(report.longrepr)
    if report.skipped and strictness and not excused:
        report.outcome = "failed"
        report.longrepr = f"skipped under --no-skips: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def data_dir(tmp_path_factory, monkeypatch):
    """Each test gets a data folder of its own, never the user's."""
    folder = tmp_path_factory.mktemp("data")
    monkeypatch.setenv("TAILSIGHT_DATA_DIR", str(folder))
    return folder


@pytest.fixture(autouse=True, scope="session")
def no_network():
    """Only loopback is reachable. yfinance goes through curl, which has sockets of its own."""
    import curl_cffi

    resolve, connect = socket.getaddrinfo, socket.socket.connect

    def require_loopback(host):
        if host not in (None, "localhost", "::1") and not str(host).startswith("127."):
            raise OSError(f"tests may not reach {host}")

    def guarded_resolve(host, *rest, **options):
        require_loopback(host)
        return resolve(host, *rest, **options)

    def guarded_connect(self, address):
        if isinstance(address, tuple):
            require_loopback(address[0])
        return connect(self, address)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket, "getaddrinfo", guarded_resolve)
        patch.setattr(socket.socket, "connect", guarded_connect)
        patch.setattr(curl_cffi.Curl, "perform", lambda *_, **__: require_loopback("the network"))
        yield
