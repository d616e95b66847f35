"""What is wrong with data reaches programs as a code, whatever its words."""

import json
import pickle
import time
from datetime import date
from pathlib import Path

import pytest
import requests

from cli import main
from core import Analysis, TailsightError
from data_cache.store import disk, histories
from tests.data_cache.fake_yahoo import chart, load, walk, yahoo  # noqa: F401

CASES = Path(__file__).parent / "files" / "cases"
PRICES = "Date,Close\n2024-01-12,10.5\n2024-01-15,10.75\n2024-01-16,10.25\n"


@pytest.fixture
def server(request):
    return request.getfixturevalue("yahoo")


def refusal(*sources, **settings):
    with pytest.raises(TailsightError) as caught:
        _ = Analysis(*sources, **settings).data
    return pickle.loads(pickle.dumps(caught.value))


@pytest.mark.parametrize(
    ("text", "settings", "code", "parameters"),
    [
        (
            "Date,Close\n01/02/2024,1.5\n02/03/2024,1.6\n",
            {},
            "ambiguous_reading",
            {"setting": "date_order"},
        ),
        (PRICES, {"columns": "Open"}, "not_in_file", {"setting": "columns", "file": "a.csv"}),
        (PRICES.replace("10.75", "soon"), {}, "unreadable_row", {"row": 3}),
        (PRICES + "2024-01-16,11.5\n", {}, "duplicate_dates", {"day": date(2024, 1, 16)}),
        (PRICES.replace("10.75", "0"), {}, "non_positive_price", {"asset": "a"}),
        (PRICES, {"start": "2024-01-16"}, "too_few_prices", {}),
        (PRICES, {"weights": "0.5,0.5"}, "bad_value", {"name": "weights"}),
        (PRICES, {"weights": "b=1"}, "unknown_asset", {"setting": "weights"}),
        ("%PDF-1.7", {}, "not_a_table", {}),
        ("1;" * 2_001, {}, "over_limit", {"limit": 2_000, "unit": "columns"}),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isidentifier() else "",
)
def test_a_refusal_has_its_code_and_parameters(tmp_path, text, settings, code, parameters):
    (path := tmp_path / "a.csv").write_text(text)
    error = refusal(path, **settings)
    assert error.code == code
    assert parameters.items() <= error.parameters.items()


def test_a_bad_answer_after_a_files_name_keeps_its_code():
    assert refusal(f"{CASES / 'real_crash.csv'}#input=prices,colour=red").code == "unknown_setting"


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("two_blocks.csv", "tables_left_out"),
        ("pct_change.csv", "read_as_returns"),
        ("candles_no_header.csv", "reading_assumed"),
        ("empty_asset.csv", "columns_left_out"),
        ("raw_price_beside_returns.csv", "prices_adjusted"),
        ("yields.csv", "looks_like_yields"),
    ],
)
def test_a_files_warning_has_its_code_in_python_and_in_json(capsys, name, code):
    warnings = Analysis(CASES / name).data.warnings
    assert code in [each.code for each in warnings]
    assert main(["prices", str(CASES / name), "--format", "json"]) == 0
    data = json.loads(capsys.readouterr().out)["data"]
    pairs = zip(data["warnings"], data["warning_codes"], strict=True)
    assert list(pairs) == [(each, each.code) for each in warnings]


def test_several_codes_for_no_value_are_told_in_the_plural(tmp_path):
    (path := tmp_path / "a.csv").write_text(PRICES + "2024-01-17,-99\n2024-01-18,-999\n")
    (warning,) = [each for each in Analysis(path).data.warnings if each.code == "vendor_codes"]
    assert warning.endswith("-999 and -99 stand for no value, and were left out.")


def test_a_finding_of_the_audit_names_its_asset_and_days(tmp_path):
    (path := tmp_path / "a.csv").write_text(PRICES.replace("10.75", ""))
    (warning,) = Analysis(path).data.notices
    assert warning.code == "rows_left_out"
    days = (date(2024, 1, 15),)
    assert warning.parameters == {"asset": "a", "count": 1, "days": days, "reason": "empty"}


@pytest.mark.parametrize(
    ("reply", "code"),
    [
        ((404, '{"chart":{"result":null,"error":{"description":"No"}}}'), "unknown_ticker"),
        ((429, "Too Many Requests"), "rate_limit"),
        (requests.Timeout(), "timeout"),
    ],
)
def test_a_failed_download_has_its_code(server, reply, code):
    server.replies["ACME"] = reply
    error = refusal("ACME")
    assert (error.code, error.parameters) == (code, {"ticker": "ACME"})


def test_a_failure_stored_in_version_1_gives_its_code(server, data_dir):
    note = histories.path_of(data_dir, "ACME").with_suffix(".failed")
    disk.write(note, "tailsight-failure", 1, {"cause": "rate limit", "at": time.time() + 60}, b"")
    assert (refusal("ACME").code, server.downloads) == ("rate_limit", [])


def test_a_missing_rate_says_why(server):
    server.replies["A"], server.replies["B"] = chart(walk(9)), chart(walk(9), currency="EUR")
    server.replies["EURUSD=X"] = (500, "<html>Internal error</html>")
    (notice,) = load("A", "B", weights="0.5,0.5").notices
    assert notice.code == "currency_risk_left_out"
    assert notice.parameters == {"cause": "provider_outage", "ticker": "EURUSD=X"}
