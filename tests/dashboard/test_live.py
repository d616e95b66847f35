"""The shell in a browser: controls, the URL, history, and what happens when things go wrong."""

from contextlib import nullcontext

import pytest
from scipy import stats

from tailsight.server.traffic import TRAFFIC
from tests.reference import sample_returns

pytestmark = pytest.mark.browser

GAUSSIAN = "gaussian?source=sample:sp500"


def normal_var(level, days=-500):
    losses = sample_returns().losses[:days]
    return f"{stats.norm.ppf(level, losses.mean(), losses.std(ddof=1)):.2%}"


def test_the_first_start_falls_back_to_the_sample_and_says_so(tab):
    tab.open()
    assert "could not be fetched from Yahoo" in tab.text()
    assert tab.query["source"] == ["sample:sp500"]
    assert "could not be fetched" not in tab.click("Dismiss").text()


def test_sliders_change_the_figures_and_the_url_brings_them_back(tab):
    tab.open(GAUSSIAN).slide("confidence", 0.975).slide("split", 2000)
    assert normal_var(0.975, 2000) in tab.text("headline")
    assert tab.query["split"] == [str(sample_returns().day(2000))]
    before = tab.text()
    tab.page.reload()
    assert tab.settled().text() == before
    assert tab.control("split").locator("input[type=range]").input_value() == "2000"


def test_a_drag_repaints_on_the_way_and_ends_on_the_right_value(tab):
    page = tab.open(GAUSSIAN).page
    slider = tab.control("confidence").locator("input[type=range]")
    box = slider.bounding_box()
    left, middle = box["x"] + 8, box["y"] + box["height"] / 2
    page.mouse.move(left, middle)
    page.mouse.down()
    seen = set()
    for step in range(1, 9):
        page.mouse.move(left + 10 * step, middle, steps=5)
        page.get_by_text(f"VaR {100 * float(slider.input_value()):.4g}%, 1 day").wait_for()
        seen.add(tab.text("headline"))
    page.mouse.up()
    assert len(seen) == 8
    assert normal_var(float(slider.input_value())) in tab.settled().text("headline")


def test_settings_follow_the_user_and_back_returns(tab):
    tab.open(GAUSSIAN).type("confidence", "95").type("value", "2,500,000").click("EWMA")
    assert tab.page.title() == "EWMA · Tailsight"
    assert "VaR 95%" in tab.text("headline")
    assert tab.query["value"] == ["2500000"]
    tab.page.go_back()
    assert normal_var(0.95) in tab.settled().text("headline")


def test_a_refused_value_is_explained_and_undone(tab):
    tab.open(GAUSSIAN).type("confidence", "0.01")
    assert "did you mean 0.99" in tab.page.inner_text("#toast")
    assert tab.control("confidence").locator("input[type=text]").input_value() == "99%"


def test_zoom_survives_an_update_and_a_change_of_theme(tab):
    page = tab.open(GAUSSIAN).page
    plot = page.locator('[data-panel="density"] .js-plotly-plot')
    area = plot.locator(".nsewdrag").bounding_box()
    whole = plot.evaluate("plot => plot._fullLayout.xaxis.range")
    page.mouse.move(area["x"] + 300, area["y"] + 100)
    page.mouse.down()
    page.mouse.move(area["x"] + 500, area["y"] + 100, steps=4)
    page.mouse.up()
    page.wait_for_timeout(300)
    zoomed = plot.evaluate("plot => plot._fullLayout.xaxis.range")
    assert zoomed != whole
    tab.slide("confidence", 0.95).click("Light or dark")
    tab.until("plot => plot._fullLayout.paper_bgcolor == '#1a212c'", plot.element_handle())
    assert plot.evaluate("plot => plot._fullLayout.xaxis.range") == zoomed


def test_a_lost_request_is_reported_and_retried(tab):
    page = tab.open(GAUSSIAN).page
    page.route("**/_dash-update-component*", lambda route: route.abort())
    tab.control("confidence").locator("input[type=range]").fill("0.95")
    page.get_by_text("The server is not answering").wait_for()
    page.unroute("**/_dash-update-component*")
    assert normal_var(0.95) in tab.settled().text("headline")
    tab.problems.clear()


BAD_INPUT = {
    "source=NOSUCH": "NOSUCH",
    "source=sample:sp500&start=2030-01-01": "2018-12-31",
    "source=sample:sp500&split=1980-01-01": "outside the period",
    "source=sample:sp500&start=2018-11-15": "needs at least",
    "source=sample:sp500&horizon=%3Cb%3Ex&model=garch:p=&%ff": "not '<b>x'",
}


def test_bad_input_gets_a_message_and_other_settings_stay(tab):
    for query, message in BAD_INPUT.items():
        tab.open(f"gaussian?{query}&confidence=0.975&value=500")
        assert message in tab.text()
        assert tab.control("confidence").locator("input[type=text]").input_value() == "97.5%"
        assert tab.query["value"] == ["500"]


def test_a_page_that_is_put_off_asks_again(tab, monkeypatch):
    answers = iter([False, False])
    monkeypatch.setattr(TRAFFIC, "full_turn", lambda: nullcontext(next(answers, True)))
    assert "90% interval: 2" in tab.open(GAUSSIAN).text("headline")
    assert next(answers, None) is None
