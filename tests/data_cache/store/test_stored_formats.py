"""What users stored must open in every later release. Never rewrite stored_v1: add a folder."""

import shutil
from pathlib import Path

import pytest

from components.framework.url_state import UrlState
from components.framework.view import View
from core.analysis.storage import uploads_of

UPLOAD = "upload:eadb4efc36ba5971062dbe9831c9c42e"


@pytest.fixture(autouse=True)
def stored(data_dir):
    shutil.copytree(Path(__file__).parents[1] / "stored_v1", data_dir, dirs_exist_ok=True)


def test_cached_prices_of_version_1_open():
    data = View(UrlState.parse("source=%5EMADE")).unsplit.data
    assert (data.prices.iloc[:, 0].tolist(), data.currency) == ([100, 101.25, 99.5], "EUR")


def test_an_upload_of_version_1_opens_from_its_link_and_is_listed_to_its_owner():
    view = View(UrlState.parse(f"source={UPLOAD}&confidence=0.95&model=ewma:lambda=0.9"))
    assert view.faults == []
    assert view.unsplit.data.prices.iloc[:, 0].tolist() == [10.5, 10.75, 10.25]
    assert [each.name for each in uploads_of("the first release's owner")] == ["made-up.csv"]


def test_cached_rates_of_version_1_open_on_their_right_days_and_stay_as_they_are(data_dir):
    """Its closes are 1.5, 1.52, 1.51, 1.51, 1.55, 1.53 and 1.56, a day late from the fourth."""
    path = data_dir / "yahoo" / "prices-EURCHF%3DX.csv"
    before, data = path.read_bytes(), View(UrlState.parse("source=EURCHF%3DX")).unsplit.data
    assert data.prices.iloc[:, 0].tolist() == [1.5, 1.52, 1.51, 1.55, 1.53, 1.56]
    assert [str(day) for day in data.available] == ["2010-07-30", "2010-08-06"]
    assert "a guess" in data.notices[0]
    assert path.read_bytes() == before


def test_cached_rates_of_version_2_open(data_dir):
    shutil.copytree(Path(__file__).parents[1] / "stored_v2", data_dir, dirs_exist_ok=True)
    data = View(UrlState.parse("source=EURCHF%3DX")).unsplit.data
    assert data.prices.iloc[:, 0].tolist() == [0.95, 0.96, 0.94]
    assert not any("guess" in each for each in data.notices)
