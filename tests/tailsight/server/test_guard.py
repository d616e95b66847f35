import gzip
import json
import mimetypes
import re
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from werkzeug.middleware.dispatcher import DispatcherMiddleware
from werkzeug.wrappers import Response

from app import create_app
from benchmarks.served import lane_call
from core.errors import SettingError
from data_cache.limits import MAX_FILE_BYTES
from tailsight.runtime.config import Config
from tailsight.server.guard import MAX_BODY_BYTES
from tests.browser import Tab, serving

CALLBACK = "/_dash-update-component"
ASKED = {"page": "gaussian", "search": "?source=sample:sp500"}
GOOD = lane_call("quick", ASKED)


@pytest.fixture
def server_with(monkeypatch):
    def made(**settings):
        for name, value in settings.items():
            monkeypatch.setenv(f"TAILSIGHT_{name.upper()}", value)
        return create_app().server

    return made


@pytest.fixture
def client(server_with):
    return server_with().test_client()


def status(client, host, listening="127.0.0.1", path="/"):
    environ = {"SERVER_NAME": listening, "HTTP_HOST": host}
    return client.get(path, environ_overrides=environ).status_code


def test_loopback_answers_only_to_its_own_names(client):
    for host in ("localhost:8050", "127.0.0.1", "[::1]:8050", "LOCALHOST"):
        assert status(client, host) == 200
    for host in ("other.test", "localhost.other.test", "other.test@localhost", "[", ""):
        assert status(client, host) == 400
    assert status(client, "other.test", path="/healthz") == 200
    assert status(client, "other.test", listening="0.0.0.0") == 200


def test_allowed_hosts_admit_a_proxy_and_apply_on_any_address(server_with):
    client = server_with(allowed_hosts="Risk.test, second.test").test_client()
    assert status(client, "risk.test:443") == 200
    assert status(client, "other.test", listening="0.0.0.0") == 400


def test_the_password_guards_every_route_but_the_health_check(server_with):
    server = server_with(password="sé:same", url_prefix="risk/")
    client = server.test_client()
    paths = [rule.rule.replace("<", "").replace(">", "") for rule in server.url_map.iter_rules()]
    for path in [*paths, "/healthz/", "/healthz/../", "/x/healthz"]:
        for prefix in ("", "/risk"):
            for method in ("GET", "POST", "OPTIONS"):
                assert client.open(prefix + path, method=method).status_code == 401, path
    assert client.get("/healthz").text == client.get("/risk/healthz").text == "OK\n"
    assert "Basic" in client.get("/risk/").headers["WWW-Authenticate"]
    for wrong in ("Basic", "Basic é", "Basic !!!", "Bearer x", "Basic Og=="):
        assert client.get("/risk/", headers={"Authorization": wrong}).status_code == 401
    for wrong in ("", "sé", "sé:sam", "sé:same ", "SÉ:SAME"):
        assert client.get("/risk/", auth=("sé:same", wrong)).status_code == 401
        assert client.get("/risk/", auth=("any", wrong)).status_code == 401
    assert client.post(f"/risk{CALLBACK}", json=GOOD, auth=("any", "sé:same")).status_code == 200


def test_the_prefix_may_be_passed_on_or_stripped(server_with):
    client = server_with(url_prefix="/tools/risk").test_client()
    assert client.get("/tools/risk?a=1").headers["Location"] == "/tools/risk/?a=1"
    for prefix in ("/tools/risk", ""):
        assert 'src="/tools/risk/assets/scripts/live.js' in client.get(f"{prefix}/gaussian").text
        assert client.post(prefix + CALLBACK, json=GOOD).json["response"]


@contextmanager
def behind_a_proxy(server):
    """It strips the prefix, and knows no other path."""
    with serving(DispatcherMiddleware(Response(status=404), {"/risk": server})) as address:
        yield address


@pytest.mark.browser
def test_the_page_works_behind_a_proxy_with_a_password(chromium, server_with):
    with behind_a_proxy(server_with(url_prefix="/risk", password="sesame")) as address:
        credentials = {"username": "", "password": "sesame"}
        tab = Tab(chromium, f"{address}/risk", http_credentials=credentials)
        tab.open("gaussian?source=sample:sp500").click("Historical").slide("confidence", 0.95)
        assert urlsplit(tab.page.url).path == "/risk/historical"
        assert tab.query["confidence"] == ["0.95"]
        assert tab.page.evaluate("document.querySelector('.brand img').naturalWidth") > 0
        tab.page.locator(".js-plotly-plot").first.hover()
        with tab.page.expect_download() as download:
            tab.page.locator(".modebar-btn").first.click()
        assert download.value.path().read_bytes().startswith(b"\x89PNG")
        assert tab.problems == []
        tab.page.context.close()


def test_every_answer_has_the_security_headers(client):
    for answer in (client.get("/"), client.get("/assets/none"), client.get("/healthz")):
        policy = dict(
            each.split(" ", 1) for each in answer.headers["Content-Security-Policy"].split("; ")
        )
        assert policy["default-src"] == "'self'"
        assert (policy["frame-ancestors"], answer.headers["X-Frame-Options"]) == ("'none'", "DENY")
        assert "unsafe" not in policy["script-src"]
        assert answer.headers["X-Content-Type-Options"] == "nosniff"
        assert answer.headers["Referrer-Policy"] == "no-referrer"


def test_plotly_is_sent_once_and_nothing_of_a_users_is_stored(client):
    client.get("/")
    address = "/_dash-component-suites/plotly/package_data/plotly.min.js"
    first = client.get(address)
    again = client.get(address, headers={"If-None-Match": first.headers["ETag"]})
    assert (len(first.data) > 1e6, again.status_code, again.data) == (True, 304, b"")
    assert first.headers["Cache-Control"] == again.headers["Cache-Control"] == "private, no-cache"
    table = client.get("/download/gaussian/estimates/0.csv?source=sample:sp500")
    assert table.cache_control.no_cache and not table.cache_control.public
    assert client.post(CALLBACK, json=GOOD).cache_control.no_store


def test_scripts_and_styles_have_their_types_whatever_the_windows_registry_says(server_with):
    for suffix in (".js", ".css", ".svg"):
        mimetypes.add_type("text/plain", suffix)
    client = server_with().test_client()
    found = re.findall(r'(?:src|href)="/?([^"]+)"', client.get("/").text)
    types = {client.get(f"/{address}").mimetype for address in found}
    assert types == {"text/javascript", "text/css", "image/svg+xml"}


@pytest.mark.parametrize("site", ["cross-site", "same-site"])
def test_another_site_may_link_here_but_not_post(client, site):
    headers = {"Sec-Fetch-Site": site}
    assert client.get("/", headers=headers).status_code == 200
    assert client.post(CALLBACK, json=GOOD, headers=headers).status_code == 403


def test_malformed_callbacks_get_a_plain_refusal(client):
    wrong = [None, 1, [], {}, {"output": "none.data"}, {"output": "page.data"}]
    for key in GOOD:
        wrong += [GOOD | {key: value} for value in (None, 1, "x", [1], [[]], {"id": []})]
    wrong += [GOOD | {"state": GOOD["inputs"]}, GOOD | {"streamDownlink": {}}]
    for asked in (
        None,
        {"read_paths": True},
        {"page": 1},
        {"serial": "1"},
        {"visible": ["panel"] * 2001},
        {"digests": dict.fromkeys(map(str, range(2001)), 0)},
        {"search": "x" * 2**19},
        {"digests": []},
        {"awaited": [[]]},
        {"edits": [{"key": "split"}]},
        {"edits": [{"changes": {"source": {}}}]},
        {"edits": [{"changes": {}}] * 101},
    ):
        wrong += [lane_call(lane, asked) for lane in ("quick", "full")]
    for body in [*map(json.dumps, wrong), "{", "[" * 100_000, b"\xff"]:
        answer = client.post(CALLBACK, data=body, content_type="application/json")
        assert (answer.status_code, answer.mimetype) == (400, "text/plain"), body[:300]
    assert client.post(CALLBACK, data=json.dumps(GOOD)).status_code == 415
    packed = {"data": gzip.compress(b"{}"), "headers": {"Content-Encoding": "gzip"}}
    assert client.post(CALLBACK, content_type="application/json", **packed).status_code == 415


@pytest.mark.parametrize("key", ["split", "confidence", "horizon", "bootstrap:resamples"])
def test_a_value_that_no_slider_sends_is_refused_in_words(client, key):
    asked = ASKED | {"page": "bootstrap"}
    for value in ("x", float("inf"), float("nan")):
        edits = [{"key": key, "part": "slider", "value": value}]
        answer = client.post(CALLBACK, json=lane_call("quick", asked | {"edits": edits}))
        assert answer.status_code == 200
        reply = answer.json["response"]["quick-reply"]["data"]
        assert reply["refusal"] and reply["search"] == "?source=sample:sp500", (value, reply)


def test_half_an_emoji_in_a_box_is_not_a_malformed_request(client):
    edits = [{"key": "value", "part": "box", "value": "\ud83d"}]
    answer = client.post(CALLBACK, json=lane_call("quick", ASKED | {"edits": edits}))
    assert answer.json["response"]["quick-reply"]["data"]["refusal"]


def test_the_size_limit_lets_the_largest_upload_through(client):
    def answer_to(size):
        return client.post(CALLBACK, json=GOOD | {"padding": "x" * size}).status_code

    assert answer_to(MAX_FILE_BYTES * 4 // 3 + 2**18) == 200
    assert answer_to(MAX_BODY_BYTES) == 413


def test_a_bug_is_logged_and_not_shown(monkeypatch, caplog):
    monkeypatch.setenv("FLASK_DEBUG", "1")
    monkeypatch.setattr(
        "tailsight.server.dashboard.answer", lambda *_, **__: {}["a private detail"]
    )
    answer = create_app().server.test_client().post(CALLBACK, json=GOOD)
    assert answer.status_code == 500
    assert answer.text == "Tailsight failed to answer. The server's log has the details.\n"
    assert "a private detail" in caplog.text


def test_unknown_files_are_not_found(client):
    for path in ("/assets/../app.py", "/_dash-component-suites/dash/none.js", "/assets/none.js"):
        assert client.get(path).status_code == 404


def test_a_server_path_is_never_read_as_a_source(client, tmp_path, monkeypatch):
    rows = "".join(f"{2000 + n}-01-03,{100 + n % 7}\n" for n in range(20))
    for name in ("prices.csv", "PRICES"):
        (tmp_path / name).write_text(f"Date,Confidential\n{rows}")
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "prices.csv"
    for source in (str(path), path.as_uri(), "PRICES", f"upload:{path}", f"sample:{path}"):
        for asked in (
            {"search": f"?source={source}"},
            {"edits": [{"changes": {"sources": [source]}}]},
            {"edits": [{"key": "source", "part": "box", "value": source}]},
        ):
            answer = client.post(
                CALLBACK, json=lane_call("quick", ASKED | {"page": "data"} | asked)
            )
            assert "Choose other data" in answer.text
            assert "Confidential" not in answer.text


@pytest.mark.parametrize(
    ("name", "value"),
    [("URL_PREFIX", "/a b"), ("URL_PREFIX", "/.."), ("MAX_JOBS", "0"), ("REDIS_URL", "localhost")],
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"TAILSIGHT_{name}", value)
    with pytest.raises(SettingError, match=f"TAILSIGHT_{name}"):
        Config.from_environment()


def test_only_an_open_address_without_a_password_is_warned_of(monkeypatch):
    assert "TAILSIGHT_PASSWORD" in Config.from_environment().exposure_warning("0.0.0.0")
    assert Config.from_environment().exposure_warning("::1") is None
    monkeypatch.setenv("TAILSIGHT_PASSWORD", "sesame")
    assert Config.from_environment().exposure_warning("0.0.0.0") is None
