"""How the page behaves under the hand: by mouse, by keyboard and by finger."""

import pytest

from tests.browser import Tab

pytestmark = pytest.mark.browser

SAMPLE = "source=sample:sp500"
FEW_POINTS = "too few points"


@pytest.mark.parametrize(("window", "towards"), [("all", 0.1), ("50", 0.95)])
def test_a_warning_that_comes_or_goes_leaves_the_slider_under_the_hand(tab, window, towards):
    page = tab.open(f"historical?{SAMPLE}&model=historical:window={window}").page
    warned = FEW_POINTS in tab.text("headline")
    slider = tab.control("historical.window").locator("input[type=range]")
    box = slider.bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + box["width"] * (1 - towards), middle)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * towards, middle, steps=4)
    tab.until(
        "([words, before]) => document.querySelector('.bare').innerText.includes(words) != before",
        [FEW_POINTS, warned],
    )
    page.mouse.up()
    tab.settled()
    assert slider.bounding_box()["y"] == pytest.approx(box["y"], abs=1)
    reached = int(slider.input_value()) / int(slider.get_attribute("max"))
    assert reached == pytest.approx(towards, abs=0.05)


def test_a_lesson_can_be_followed_from_the_keyboard(tab):
    page = tab.open(f"learn?{SAMPLE}").page

    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to(".skip")
    page.keyboard.press("Enter")
    tab_to('[data-panel="clusters"] a')
    page.keyboard.press("Enter")
    page.get_by_role("heading", name="EWMA", level=1).wait_for()
    assert "Drag λ from 0.80" in tab.settled().text()

    tab_to('[data-control="ewma.lambda"] [type=range]')
    page.keyboard.press("End")
    page.wait_for_url("**lambda*0.999**")

    tab_to('[data-panel="decays"] .scroller')
    for key in ("ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    page.mouse.wheel(0, -20)
    tab.settled()
    assert page.locator("#tip").is_visible() and "fallen by half" in page.inner_text("#tip")

    tab_to('[data-panel="how_it_works"] summary')
    page.keyboard.press("Enter")
    assert "Fails when" in tab.text("how_it_works")


def test_on_a_phone_formulas_wrap_and_a_finger_on_a_chart_scrolls(chromium, dashboard):
    tab = Tab(chromium, dashboard, 390, has_touch=True, is_mobile=True)
    page = tab.open(f"peaks?{SAMPLE}").drawn().page
    page.locator('[data-panel="how_it_works"] summary').dispatch_event("click")
    fits = page.locator(".formula").evaluate_all(
        "all => all.map(each => each.clientWidth && each.scrollWidth / each.clientWidth)"
    )
    plot = page.locator(".js-plotly-plot").first
    dragging, room = plot.evaluate("({ _fullLayout: all }) => [all.dragmode, all._size.w]")
    page.context.close()
    assert (fits, dragging, tab.problems) == ([1, 1, 1], False, [])
    assert room > 250


def test_the_time_axis_holds_still_as_exceptions_come_and_go(tab):
    plot = tab.open(f"ewma?{SAMPLE}").drawn().page.locator('[data-panel="track_record"]')
    ends = plot.locator(".js-plotly-plot").evaluate("plot => plot._fullLayout.xaxis.range")
    assert [each[:10] for each in ends] == ["2017-01-05", "2018-12-31"]


def test_the_file_dialog_opens_once_by_mouse_and_by_keyboard(tab):
    page, opened = tab.open(f"data?{SAMPLE}").page, []
    page.on("filechooser", lambda dialog: opened.append(dialog))
    with page.expect_file_chooser():
        page.get_by_text("Choose a file").click()
    with page.expect_file_chooser():
        page.get_by_label("Choose a file").press("Space")
    tab.settled()
    assert len(opened) == 2


def test_a_page_is_never_seen_before_it_is_filled(tab):
    tab.open(f"gaussian?{SAMPLE}").page.evaluate(
        """() => new MutationObserver(() => {
            const top = document.querySelector('[data-panel="headline"]');
            window.bare ||= top?.checkVisibility({ visibilityProperty: true })
                && !top.textContent;
        }).observe(document.querySelector("main"), { subtree: true, childList: true })"""
    )
    assert "Half-life" in tab.click("EWMA").text()
    assert tab.page.evaluate("window.bare") is False


def test_figures_on_bars_and_cells_are_in_the_themes_ink(tab):
    page = tab.open(f"portfolio?{SAMPLE}&source=sample:nasdaq").drawn().page
    figures = page.locator(".bartext, .heatmap-label text")
    inks = figures.evaluate_all("all => all.map(each => each.style.fill)")
    assert inks == [page.evaluate("getComputedStyle(document.body).color")] * 8


def test_each_label_of_the_bar_fits_beside_its_box(tab):
    tab.open("learn?source=sample:sp500")
    keys = ("split", "confidence", "horizon")
    assert len({round(tab.control(key).first.bounding_box()["height"]) for key in keys}) == 1
