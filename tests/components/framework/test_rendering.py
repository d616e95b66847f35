"""Numbers, markup and charts on their way to the screen."""

import json
import re
from base64 import b64decode

import numpy as np
import pytest

from components.framework.markup import blocks_html, term
from components.ui import blocks
from components.ui.figures.base import axis, chart, line, thinned
from components.ui.figures.encoding import figure_json
from components.ui.formats import CONFIDENCE, MONEY, NUMBER, P_VALUE, PERCENT
from components.ui.glossary import TERMS
from components.ui.mathml import mathml

HOSTILE = '"><b>x</b>'


@pytest.mark.parametrize(
    ("shown", "text"),
    [
        (PERCENT(-0.03125), "−3.12%"),
        (PERCENT(-1e-9), "0.00%"),
        (PERCENT(float("inf")), "infinite"),
        (PERCENT(float("nan")), "–"),
        (MONEY(21186.92), "21,187"),
        (NUMBER(0.00123456), "0.001235"),
        (P_VALUE(1e-9), "< 0.001"),
        (CONFIDENCE(0.975), "97.5%"),
    ],
)
def test_numbers_read_as_an_analyst_expects(shown, text):
    assert shown == text


def test_a_users_text_stays_text_in_every_block():
    link = blocks.Link(HOSTILE, {"column": HOSTILE})
    inline = [HOSTILE, blocks.Strong(HOSTILE), blocks.Term(HOSTILE, HOSTILE), link]
    inline.append(blocks.Badge(HOSTILE, help=HOSTILE))
    column = blocks.Column(HOSTILE, help=HOSTILE, group=HOSTILE)
    html = blocks_html(
        [
            blocks.Text(*inline),
            blocks.Notice(HOSTILE, actions=[link]),
            blocks.Bullets([HOSTILE]),
            blocks.Code(HOSTILE, HOSTILE),
            blocks.Cards(blocks.Card(*[HOSTILE] * 5)),
            blocks.Table([column] * len(inline), [inline], title=HOSTILE),
        ]
    )
    assert "<b>" not in html and html.count("&lt;b&gt;") > 30


def test_a_chart_keeps_its_numbers_and_escapes_its_names():
    heights = np.linspace(0, 1, 100)
    figure = figure_json(chart([line(heights, heights, HOSTILE)], axis(HOSTILE), axis("y")))
    assert "<b>" not in figure
    sent = np.frombuffer(b64decode(json.loads(figure)["data"][0]["y"]["bdata"]), "<f4")
    np.testing.assert_allclose(sent, heights, rtol=1e-7)


def test_thinning_keeps_the_ends_and_the_extremes_of_every_stretch():
    values = np.random.default_rng(0).standard_t(3, 24_656)
    kept = thinned(values)
    assert len(kept) <= 5_002 and {0, len(values) - 1} <= set(kept)
    for start in range(0, len(values), 100):
        bucket = values[start : start + 100]
        assert {start + bucket.argmax(), start + bucket.argmin()} <= set(kept)


def test_only_a_label_that_is_a_term_gets_its_tooltip_unasked():
    assert TERMS["Decay λ"] in term("Decay λ")
    assert term("Shocks to ES futures") == "Shocks to ES futures"


def test_a_formula_may_wrap_between_its_terms_but_not_within_brackets():
    pieces = re.findall("<math.*?</math>", mathml(r"y = -a + (b - c)^2 - d, \quad n = 3"))
    texts = [re.sub("<.*?>", "", each) for each in pieces]
    assert texts == ["y", "=−a", "+(b−c)2", "−d,", "n", "=3"]


def test_the_sign_of_a_number_is_not_spaced_as_a_subtraction():
    forms = re.findall(r'form="(\w+)">−', mathml(r"-a - (-b) - c = -\ln x"))
    assert forms == ["prefix", "infix", "prefix", "infix", "prefix"]


def test_a_date_in_a_notice_is_kept_on_one_line():
    html = blocks_html([blocks.Notice(f"{HOSTILE} starts on 1986-01-02.")])
    assert '<span class="date">1986-01-02</span>.' in html and "<b>" not in html
