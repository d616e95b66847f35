import pytest

from components.ui.blocks import Link, Notice, Table
from pages.volatility import garch, garch_diagnostics
from tests.reference import CAC_STUDY, reference_file
from tests.shown import Shown

SAMPLE = "source=sample:sp500&start=2012-01-01"


def cac(page):
    period = "&".join(f"{key}={day}" for key, day in CAC_STUDY.items())
    return Shown(page, f"source={reference_file('prices/CAC40.csv')}&{period}")


def test_the_study_shows_its_printed_coefficients_and_exceptions():
    shown = cac(garch.PAGE)
    assert "Reaction α 0.1192 0.0261" in shown.text("estimates")
    assert "Variance constant ω 0.0442 0.0145" in shown.text("estimates")
    rows = shown.first("tails", Table).rows
    assert [(round(row[2], 4), row[4]) for row in rows[:3]] == [
        (0.0241, 6),
        (0.0285, 3),
        (0.0305, 3),
    ]


def test_the_study_shows_its_printed_diagnostics():
    shown = cac(garch_diagnostics.PAGE)
    assert "Dickey-Fuller −60.09" in shown.text("tests_before")
    assert "0.783 No autocorrelation is found" in shown.text("tests_after")
    assert "the model accounts for it" in shown.text("summary")


def test_a_click_in_the_model_selection_adopts_that_pair_for_the_preset_on_show():
    shown = Shown(garch.PAGE, f"{SAMPLE}&focus=fhs")
    links = [cell for row in shown.first("league", Table).rows for cell in row[1:]]
    assert len(links) == 30
    assert sum(link.chosen for link in links if isinstance(link, Link)) == 1
    best = next(link for link in links if link.text == "#1 · best")
    adopted = Shown(garch.PAGE, shown.view.state.changed(best.changes).search)
    assert adopted.first("standings", Table).rows[0][1].chosen
    assert "fhs:" in adopted.view.state.get("model")


def test_controls_edit_the_preset_on_show():
    view = Shown(garch.PAGE, f"{SAMPLE}&focus=garch-evt").view
    control = next(each for each in garch.PAGE.controls() if each.key == "garch.variance")
    assert control.shown(view)["select"]["value"] == "gjr"
    edited = view.state.changed(control.edit(view, "select", "garch"))
    assert edited.get("model") == "garch-evt:variance=garch"


@pytest.mark.parametrize("page", [garch.PAGE, garch_diagnostics.PAGE], ids=lambda page: page.path)
@pytest.mark.parametrize(
    "options",
    [
        "mean=zero,variance=igarch,tail=gev",
        "mean=arma,ar=2,variance=aparch,p=2,innovation=skew-ged",
        "mean=in-mean,in_mean=log,variance=egarch,q=0",
    ],
)
def test_every_panel_stands_for_unusual_models(page, options):
    shown = Shown(page, f"{SAMPLE}&horizon=3&model=garch:{options},paths=2000")
    for key in {panel.key for panel in page.panels} - {"league", "standings"}:
        blocks = shown.blocks(key)
        assert blocks
        assert not [each for each in blocks if isinstance(each, Notice) and each.tone == "bad"]


def test_a_short_sample_gets_a_reason():
    text = Shown(garch.PAGE, "source=sample:sp500&start=2018-11-01").text("headline", "league")
    assert text.count("needs at least 100 returns") == 2
