import numpy as np
import pandas as pd
import pytest
from scipy import stats

from components.ui.blocks import Chart, Table
from pages.extremes import block_maxima, peaks, tail_index
from pages.which_to_believe import shortfall
from tests.reference import sample_returns
from tests.shown import Shown

SOURCE = "source=sample:sp500"
TRAIN = sample_returns()[:-500]
TAIL_PAGES = [block_maxima.PAGE, peaks.PAGE, tail_index.PAGE]


def test_the_daily_var_and_the_block_quantile_go_under_their_own_names():
    maxima = pd.Series(TRAIN.losses, TRAIN.days).resample("ME").max()
    if TRAIN.days[-1].item().day < 6:  # the stub of a month joins the one before
        maxima = pd.concat([maxima[:-2], maxima[-2:].nlargest(1)])
    distribution = stats.genextreme(*stats.genextreme.fit(100 * maxima))
    daily, monthly = distribution.ppf([0.99 ** (len(TRAIN) / len(maxima)), 0.99]) / 100
    text = Shown(block_maxima.PAGE).text("two_quantiles")
    assert f"Daily 99% VaR {daily:.2%} 1 day in 100" in text
    assert f"99% quantile of the worst loss of a month {monthly:.2%} 1 month in 100" in text


def test_the_peaks_page_follows_its_threshold():
    beyond = TRAIN.losses[TRAIN.losses > 0.02]
    xi, _, scale = stats.genpareto.fit(beyond, floc=0.02)
    var = stats.genpareto.isf(0.01 * len(TRAIN) / len(beyond), xi, 0.02, scale)
    text = Shown(peaks.PAGE, f"{SOURCE}&model=pot:threshold=0.02").text()
    assert f"VaR 99%, 1 day {var:.2%}" in text
    assert f"{len(beyond)} losses" in text
    assert "AIC cannot choose the threshold" in text


def test_an_impossible_threshold_leaves_the_charts_that_help_to_choose_another():
    shown = Shown(peaks.PAGE, f"{SOURCE}&model=pot:threshold=0.5")
    assert "above the worst loss" in shown.text("headline")
    for key in ("mean_excess", "xi_stability", "var_stability", "automatic"):
        assert shown.first(key, Chart).data


def test_the_tail_index_page_lists_hills_estimate():
    worst = np.sort(TRAIN.losses)[::-1]
    text = Shown(tail_index.PAGE, f"{SOURCE}&model=tail-index:k=60").text("estimators")
    assert f"Hill 60 {worst[60]:.2%} {np.log(worst[:60] / worst[60]).mean():.4f}" in text


def test_the_shortfall_table_sets_the_observed_mean_beside_es():
    shown, losses = Shown(shortfall.PAGE, f"{SOURCE}&focus=gaussian"), TRAIN.losses
    distribution = stats.norm(losses.mean(), losses.std(ddof=1))
    var, table = distribution.ppf(0.99), shown.first("models", Table)
    es, beyond = distribution.expect(lb=var, conditional=True), losses[losses > var]
    row = table.rows[table.highlight[0]]
    assert row[1:6] == pytest.approx([var, es, len(beyond), beyond.mean(), beyond.mean() / es])
    later = sample_returns().losses[-500:]
    assert row[6:] == pytest.approx([np.sum(later > var), es, later[later > var].mean()])


def test_the_aversion_slider_moves_the_wang_transform():
    text = Shown(shortfall.PAGE, f"{SOURCE}&focus=gaussian&aversion=2").text("distorted")
    expected = TRAIN.losses.mean() + 2 * TRAIN.losses.std(ddof=1)
    assert f"λ = 2.00 {expected:.2%} Coherent" in text
    text = Shown(shortfall.PAGE, f"{SOURCE}&focus=student&aversion=3").text("distorted")
    assert "too heavy" in text


@pytest.mark.parametrize("confidence", [0.9, 0.999])
def test_the_example_opens_where_var_fails(confidence):
    text = Shown(shortfall.PAGE, f"{SOURCE}&confidence={confidence}").text("subadditivity")
    assert "VaR 0.00% 50.00% Fails" in text
    assert text.count("Holds") == 5


@pytest.mark.parametrize("page", [*TAIL_PAGES, shortfall.PAGE], ids=lambda page: page.path)
@pytest.mark.parametrize(
    "search",
    ["confidence=0.9&horizon=10", "start=2018-09-01", "start=2018-11-20", "start=2017-09-01"],
)
def test_every_panel_and_control_answers_on_short_samples_and_low_confidence(page, search):
    shown = Shown(page, f"{SOURCE}&focus=pot&{search}")
    assert " nan" not in shown.text()
    assert all(control.shown(shown.view) for control in page.controls())


def test_labels_near_the_right_edge_stay_inside_their_charts():
    shown = Shown(peaks.PAGE, f"{SOURCE}&confidence=0.9995&model=pot:threshold=0.045")
    assert shown.first("mean_excess", Chart).layout["shapes"][0]["label"]["xanchor"] == "right"
    layout = shown.first("density", Chart).layout
    assert layout["xaxis"]["range"][1] > 1.1 * layout["shapes"][-1]["x0"]
