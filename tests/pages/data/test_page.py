import pytest

from components.framework.url_state import UrlState
from components.ui.blocks import Chart
from core.analysis import storage
from pages.data import PAGE
from tests.data_cache.fake_yahoo import chart, walk, yahoo  # noqa: F401
from tests.shown import Shown

AMBIGUOUS = (
    b"Export\nDate;Open;Close\n01/02/2024;1,5;10,5\n01/03/2024;1,5;11,5\n01/04/2024;1,5;11,25\n"
)


def file(name="fund.csv", content=AMBIGUOUS):
    return {"name": name, "mimeType": "text/csv", "buffer": content}


def test_the_summary_and_the_charts_mark_the_split():
    shown = Shown(PAGE, "source=sample:wti&start=2008-01-01&split=2015-01-02")
    assert "Test sample 1,005 days 2 Jan 2015 to 3 Jan 2019" in shown.text("summary")
    for key in ("prices", "returns"):
        assert str(shown.first(key, Chart).layout["shapes"][0]["x0"]) == "2015-01-02"
    assert "rows without a value: 2008-01-01" in shown.text("audit")
    assert shown.blocks("reading") == []


def test_one_finding_too_many_is_counted_in_the_singular(monkeypatch):
    shown = Shown(PAGE, "source=sample:wti")
    monkeypatch.setattr("pages.data.prices._MOST_FINDINGS", len(shown.view.analysis.data.audit) - 1)
    assert "1 more is not listed." in shown.text("audit")


def test_a_file_is_previewed_while_its_question_is_open_and_explained_after():
    source = storage.save_upload("fund.csv", AMBIGUOUS, "s" * 16)
    assert "2 Header Date Open Close 3 Data 01/02/2024" in Shown(PAGE, f"source={source}").text(
        "reading"
    )
    text = Shown(PAGE, f"source={source}&date_order=dmy").text("reading")
    assert "Date order Day first Set by you." in text
    assert "Decimal mark Comma: 1.234,56 '10,5' can be read in no other way." in text


def test_tickers_are_found_by_name_and_the_limits_are_stated():
    shown = Shown(PAGE, "source=sample:sp500&find=nestle")
    assert "Nestlé: NESN.SW" in shown.text("choose")
    assert "MB 20 Workbook unpacked, MB 200 Rows 200,000" in shown.text("limits")


def see(tab, text, within="main"):
    tab.page.locator(within).get_by_text(text).locator("visible=true").first.wait_for()
    return tab.settled()


@pytest.mark.browser
def test_upload_answer_override_and_delete(tab, chromium, dashboard, tmp_path):
    (large := tmp_path / "large.csv").write_bytes(b"1" * (20 * 2**20 + 1))
    tab.open("data?source=sample:sp500&confidence=0.95")
    tab.page.set_input_files("input[type=file]", large)
    see(tab, "larger than the limit of 20 MB")
    tab.page.set_input_files("input[type=file]", file("<b>x.pdf", b"%PDF-1.7"))
    see(tab, "<b>x.pdf: It is a PDF")
    tab.page.set_input_files("input[type=file]", file())
    see(tab, "The date order is ambiguous").click("Day first: 2024-02-01")
    assert "Monthly" in tab.text("summary")
    assert "Daily" in tab.choose("date_order", "mdy").text("summary")
    assert (tab.query["date_order"], tab.query["confidence"]) == (["mdy"], ["0.95"])

    other = type(tab)(chromium, dashboard).open(tab.page.url.removeprefix(f"{dashboard}/"))
    assert "Daily" in other.text("summary")
    assert "fund.csv" not in other.text("upload")
    tab.page.reload()
    see(tab, "fund.csv", ".uploads").click("Delete")
    tab.page.locator(".uploads").wait_for(state="detached")
    other.page.reload()
    see(other, "it was deleted").page.context.close()


@pytest.mark.browser
def test_holdings_are_edited_in_the_grid_or_pasted(tab):
    def cell(row, column):
        return tab.page.locator(f'.ag-row[row-index="{row}"] [col-id="{column}"]')

    def edit(row, column, text, outcome):
        cell(row, column).click()
        cell(row, column).locator("input").fill(text)
        tab.page.keyboard.press("Enter")
        see(tab, outcome)

    tab.open("data?source=sample:sp500").click("S&P 500, NASDAQ, oil")
    cell(0, "weight").click()
    cell(0, "weight").locator("input").fill("-10")
    cell(1, "history").click()  # the click that ends an edit must not lose it
    see(tab, "The weights add to 40%")
    edit(1, "weight", "many", "is not a number")
    assert (cell(1, "weight").inner_text(), cell(3, "amount").inner_text()) == ("30%", "600,000")
    cell(2, "remove").click()
    see(tab, "The weights add to 20%")
    edit(3, "asset", "sample:wti", "1986-01-02 to")
    assert tab.query["weights"] == ["-0.1,0.3,0"]
    tab.page.fill("#holdings-text", "S&P 500\t30,000\nsample:wti\t10,000")
    tab.click("Use these").page.wait_for_url("**value=40000**")
    settings = UrlState.parse(tab.page.url.partition("?")[2]).settings()[0]
    assert (settings.sources, settings.weights) == (("sample:sp500", "sample:wti"), (0.75, 0.25))
    see(tab, "read as amounts of money")
    tab.page.go_back()
    see(tab, "The weights add to 20%")
    assert tab.query["weights"] == ["-0.1,0.3,0"]


@pytest.mark.browser
def test_uploads_come_and_go_and_the_weights_stay(tab):
    def prices(header, days):
        rows = (f"2024-01-{day},{50 + day % 7},{90 - day % 5}\n" for day in range(10, days))
        return f"Date,{header}\n{''.join(rows)}".encode()

    def press(name, action):
        tab.page.locator(".uploads li", has_text=name).get_by_text(action).click()

    tab.open("data?source=sample:sp500")
    tab.page.set_input_files("input[type=file]", file("other.csv", prices("X,Y", 31)))
    see(tab, "other.csv: its first")
    tab.page.set_input_files("input[type=file]", file("mon.csv", prices("A,B", 29)[:-3] + b"7\n"))
    see(tab, "mon.csv: its first")
    tab.page.fill("#holdings-text", "A\t120%\nB\t-40%")
    tab.click("Use these").page.wait_for_url("**weights=1.2,-0.4**")
    tab.page.set_input_files("input[type=file]", file("tue.csv", prices("B,A", 30)))
    see(tab, "Taken as a later copy of mon.csv")
    tab.page.wait_for_url("**weights=-0.4,1.2**")
    press("other.csv", "Add")
    see(tab, "The weight of X and Y is 0")
    press("other.csv", "Delete")
    tab.page.wait_for_url(lambda url: "other.csv" not in url)
    assert tab.settled().query["weights"] == ["-0.4,1.2"]
    for _ in range(3):
        tab.page.go_back()
    assert "mon.csv: its first" in see(tab, "mon.csv: its first").text("reading")
    assert tab.query["weights"] == ["1.2,-0.4"]


@pytest.mark.browser
def test_the_refresh_button_fetches_again_and_reports_a_failure(tab, request):
    server = request.getfixturevalue("yahoo")
    server.replies["ACME"] = chart(walk(150))
    assert "ACME\tInvented Corp\t150" in tab.open("data?source=ACME").text("cache")
    server.replies["ACME"] = chart(walk(151))
    see(tab.click("Refresh ACME"), "151", '[data-panel="cache"]')
    server.replies["ACME"] = (429, "Too Many Requests")
    assert "151" in see(tab.click("Refresh ACME"), "rate limit").text("cache")
