"""What comes from Yahoo to the page, and from the page to a spreadsheet."""

import io
import threading

import pandas as pd
import pytest

from core import Analysis
from tests.browser import Tab
from tests.data_cache.fake_yahoo import chart, walk, yahoo  # noqa: F401

pytestmark = pytest.mark.browser


def test_a_page_shows_the_progress_of_downloads_and_then_their_figures(tab, request, monkeypatch):
    server, tickers = request.getfixturevalue("yahoo"), [f"T{number}" for number in range(20)]
    server.replies |= {ticker: chart(walk(300, seed)) for seed, ticker in enumerate(tickers)}
    monkeypatch.setattr("data_cache.fetching.SHORTEST_PAUSE_SECONDS", 60)
    turns = threading.Semaphore(5)
    server.before_download = lambda: turns.acquire(timeout=120)
    try:
        tab.page.goto(f"{tab.base}/gaussian?source={'&source='.join(tickers)}")
        card = tab.page.locator("#job-card")
        card.get_by_text("25%").wait_for()
        assert "Downloading 20 tickers from Yahoo" in card.inner_text()
        assert "on their way" in tab.text()
        turns.release(10)
        card.get_by_text("75%").wait_for()
    finally:
        turns.release(20)
    card.wait_for(state="hidden")
    assert "on their way" not in tab.settled().text()
    assert f"{Analysis(*tickers).risk('gaussian', 'train').var:.2%}" in tab.text("headline")
    assert sorted(server.downloads) == sorted(tickers)


@pytest.mark.parametrize(
    ("locale", "delimiter", "decimal"), [("fr-FR", ";", ","), ("de-CH", ";", ".")]
)
def test_a_table_downloads_as_excel_reads_it_in_the_browsers_language(
    chromium, dashboard, locale, delimiter, decimal
):
    search = "?source=sample:sp500"
    tab = Tab(chromium, dashboard, locale=locale).open(f"gaussian{search}")
    with tab.page.expect_download() as pending:
        tab.page.locator('[data-panel="estimates"] .csv').first.dispatch_event("click")
    local = pd.read_csv(pending.value.path(), sep=delimiter, decimal=decimal)
    # As a program asks for it.
    address, language = (
        f"{dashboard}/download/gaussian/estimates/0.csv",
        {"Accept-Language": locale},
    )
    plain = pd.read_csv(io.BytesIO(tab.page.request.get(address + search, headers=language).body()))
    tab.page.context.close()
    assert plain.select_dtypes(float).size
    pd.testing.assert_frame_equal(local, plain)
