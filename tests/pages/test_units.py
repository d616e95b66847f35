"""Every percentage says whether it is a log loss or a share of value."""

import json
import math
import re

import numpy as np
import pytest
from scipy import stats

from cli import main
from components.ui.blocks import Cards, Chart, Table
from core import Analysis
from core.measures.risk import in_shares
from pages import SITE, overview
from pages.classical import ewma
from pages.portfolio import attribution
from pages.which_to_believe import shortfall
from tests.shown import Shown

SAMPLE = "source=sample:sp500&start=2013-01-01"


def test_shares_match_the_lognormal_closed_form():
    analysis = Analysis("sample:sp500", horizon=20, value=5_000)
    risk, returns = analysis.risk("gaussian"), analysis.returns.values
    mean, deviation, z = (
        20 * returns.mean(),
        math.sqrt(20) * returns.std(ddof=1),
        stats.norm.ppf(0.01),
    )
    tail = math.exp(mean + deviation**2 / 2) * stats.norm.cdf(z - deviation) / 0.01
    assert risk.var_share == pytest.approx(1 - math.exp(mean + z * deviation), rel=1e-9)
    assert risk.es_share == pytest.approx(1 - tail, rel=1e-7)
    assert (risk.var_amount, risk.es_amount) == (5_000 * risk.var_share, 5_000 * risk.es_share)
    logs = analysis.interval("gaussian")
    shares = in_shares(logs, risk)
    assert shares.var == pytest.approx(-np.expm1(-np.array(logs.var)))
    assert shares.es[0] < risk.es_share < shares.es[1] < logs.es[1]


@pytest.mark.parametrize(
    ("search", "unit", "is_share"),
    [
        ("", "log loss", False),
        ("horizon=20", "of value", True),
        ("returns=simple", "of value", True),
    ],
)
def test_the_first_screen_names_its_unit_and_agrees_with_the_money(search, unit, is_share):
    shown = Shown(overview.PAGE, f"{SAMPLE}&{search}", quick=True)
    for card in shown.first("recommended", Cards).cards[:2]:
        amount = float(card.detail.split()[0].replace(",", ""))
        assert card.unit == unit
        assert (round(1e6 * card.value.value) == amount) == is_share
    table = shown.first("table", Table).shown
    assert unit in table.columns[1].label + table.columns[1].unit
    assert {row[1] * 1e6 == pytest.approx(row[3]) for row in table.rows if row[1]} == {is_share}


def test_the_command_gives_the_share_and_names_its_unit(capsys):
    words = ["risk", "sample:sp500", "--model", "historical", "--horizon", "20", "--intervals"]
    main([*words, "--format", "json"])
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert result["var_share"] == pytest.approx(1 - math.exp(-result["var"]))
    assert result["es_share"] == pytest.approx(result["es_amount"] / 1e6)
    main(words)
    table = capsys.readouterr().out
    assert "is a share of value" in table and f"{result['var_share']:.4%}" in table
    assert f"{1 - math.exp(-result['var_high']):.4%}" in table


@pytest.mark.parametrize("page", SITE.pages.values(), ids=lambda page: page.path or "overview")
def test_no_loss_stands_without_its_unit(page):
    shown = Shown(page, f"{SAMPLE}&source=sample:nasdaq&horizon=2&refit=250")
    labels = []
    for block in (each for panel in page.panels for each in shown.blocks(panel.key)):
        if isinstance(block, Cards):
            percent = [c for c in block.cards if "%" in getattr(c.value, "format", str)(0.5)]
            labels += [f"{card.label} {card.unit}" for card in percent]
        elif isinstance(block, Table):
            percent = [c for c in block.columns if c.format and "%" in c.format(0.5)]
            labels += [f"{each.group} {each.label} {each.unit}" for each in percent]
        elif isinstance(block, Chart):
            axes = [each for key, each in block.layout.items() if "axis" in key]
            labels += [each["title"]["text"] for each in axes if "%" in each.get("tickformat", "")]
    losses = [each for each in labels if re.search(r"\b(VaR|ES|[Ll]oss)\b", each)]
    said = "[Ll]og loss|of value"
    # Shares of the risk, weights and probabilities.
    not_losses = "Share|Marginal|Minimum ES|Level"
    assert [each for each in losses if not re.search(f"{said}|{not_losses}", each)] == []


def test_the_portfolio_page_gives_the_figure_of_the_methods_own_page_too():
    search = f"{SAMPLE}&source=sample:nasdaq&horizon=10&attribution=historical"
    shown = Shown(attribution.PAGE, search)
    assert f"{shown.view.unsplit.risk('historical').var_amount:,.0f}" in shown.text("headline")


def test_a_csv_keeps_its_log_losses_beside_the_shares():
    table = Shown(ewma.PAGE, f"{SAMPLE}&horizon=20").first("decays", Table)
    row = dict(zip((each.label for each in table.columns), table.rows[0], strict=True))
    assert row["VaR share"] == pytest.approx(1 - math.exp(-row["VaR"]))
    assert "VaR" not in [each.label for each in table.shown.columns]


def test_the_tooltip_of_the_shortfall_chart_names_the_markers_that_it_has():
    (panel,) = shortfall.PAGE.pick("models")
    _, es, observed = Shown(shortfall.PAGE, SAMPLE).first("models", Chart).data
    shapes = [each["marker"]["symbol"].removesuffix("-open") for each in (observed, es)]
    assert panel.help.startswith("A {} to the right of the {} ".format(*shapes))
