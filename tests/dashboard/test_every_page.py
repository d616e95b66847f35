"""Every page in a browser, on a desk and on a phone."""

import re

import pytest

from pages import SITE
from tests.browser import Tab
from tests.reference import ROOT

pytestmark = pytest.mark.browser

AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
PORTFOLIO = "source=sample:sp500&source=sample:nasdaq&start=2015-01-01&split=2018-01-02&refit=250"
# The insides of a chart are Plotly's.
SERIOUS_VIOLATIONS = """async () => (
    await axe.run({ exclude: [".js-plotly-plot"] }, { resultTypes: ["violations"] })
).violations
    .filter((found) => ["serious", "critical"].includes(found.impact))
    .map((found) => `${found.id}: ${found.nodes[0].html.slice(0, 200)}`)"""


def visit(tab, page):
    tab.page.locator(f'nav a[data-page="{page.path}"]').dispatch_event("click")
    tab.page.get_by_role("heading", name=page.title, exact=True, level=1).wait_for()
    tab.drawn()


@pytest.mark.parametrize(
    ("width", "dark", "paths"),
    # For the phone, the pages that between them hold every kind of block, widget and wide table.
    [(1280, False, SITE.pages), (390, True, ("", "data", "garch", "ranking", "portfolio"))],
    ids=["desk", "phone"],
)
def test_pages_open_fit_the_screen_and_are_accessible(chromium, dashboard, width, dark, paths):
    if not AXE.exists():
        pytest.skip("no axe-core: run `npm install --no-save --prefix . axe-core`")
    # Without fades, which axe would catch halfway and take for faint text.
    tab = Tab(chromium, dashboard, width, dark=dark, reduced_motion="reduce").open(f"?{PORTFOLIO}")
    tab.page.evaluate(AXE.read_text())
    faults = {}
    for page in map(SITE.page, paths):
        visit(tab, page)
        assert tab.page.locator("main .notice.bad:visible").all_inner_texts() == [], page.title
        assert re.search(r"\d%", tab.text()), page.title
        tab.page.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
        overflow = tab.page.evaluate("document.documentElement.scrollWidth - innerWidth")
        found = tab.page.evaluate(SERIOUS_VIOLATIONS) + [f"{overflow}px too wide"] * (overflow > 0)
        if found:
            faults[page.title] = found
    tab.page.context.close()
    assert (faults, tab.problems) == ({}, [])


def test_the_cac_study_under_the_sliders(tab, cac):
    tab.open(f"historical?{cac}")
    assert "VaR 99%, 1 day\n4.05%" in tab.text("headline")
    visit(tab, SITE.page("ewma"))
    assert "2.98%" in tab.slide("ewma.lambda", 0.95).text("headline")
    visit(tab, SITE.page("peaks"))
    assert "4.09%" in tab.slide("pot.threshold", 0.015).text("headline")
    visit(tab, SITE.page("garch"))
    assert "2.41%" in tab.text("headline")

    before = tab.slide("confidence", 0.975).slide("split", 3000).text()
    assert "VaR 97.5%" in before and "from 3,000 daily log returns" in before
    assert tab.query["model"] == ["ewma:lambda=0.95", "pot:threshold=0.015"]
    tab.page.reload()
    assert tab.settled().text() == before


def test_a_constant_series_is_named(tab, tmp_path):
    rows = [f"2020-{month:02}-{day:02},50" for month in range(1, 13) for day in range(1, 29)]
    (tmp_path / "flat.csv").write_text("\n".join(["Date,Close", *rows]))
    tab.open("data?source=sample:sp500&confidence=0.95")
    tab.page.set_input_files("input[type=file]", tmp_path / "flat.csv")
    tab.page.wait_for_url("**source=upload**")
    visit(tab, SITE.page("historical"))
    assert "constant" in tab.text("headline")
    assert tab.query["confidence"] == ["0.95"]
