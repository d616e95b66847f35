"""What users stored must open in every later release. Never rewrite stored_v1: add a folder."""

import shutil
from pathlib import Path

import pytest

from components.url_state import UrlState
from components.view import View
from core.analysis.storage import uploads_of

UPLOAD = "upload:eadb4efc36ba5971062dbe9831c9c42e"


@pytest.fixture(autouse=True)
def stored(data_dir):
    shutil.copytree(Path(__file__).parent / "stored_v1", data_dir, dirs_exist_ok=True)


def test_cached_prices_of_version_1_open():
    data = View(UrlState.parse("source=%5EMADE")).unsplit.data
    assert (data.prices.iloc[:, 0].tolist(), data.currency) == ([100, 101.25, 99.5], "EUR")


def test_an_upload_of_version_1_opens_from_its_link_and_is_listed_to_its_owner():
    view = View(UrlState.parse(f"source={UPLOAD}&confidence=0.95&model=ewma:lambda=0.9"))
    assert view.faults == []
    assert view.unsplit.data.prices.iloc[:, 0].tolist() == [10.5, 10.75, 10.25]
    assert [each.name for each in uploads_of("the first release's owner")] == ["made-up.csv"]
