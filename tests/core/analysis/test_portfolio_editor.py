import random

import pytest

from core.analysis import storage
from core.analysis.dataset import load_dataset
from core.analysis.pasting import pasted
from core.analysis.portfolio_editor import PortfolioEditor
from core.analysis.settings import Settings
from core.analysis.succession import applied
from core.errors import TailsightError

TWO = Settings(sources=("sample:sp500", "sample:wti"), weights="0.6,0.3", value=1000)


def held(settings=TWO):
    return PortfolioEditor(settings, read_paths=False)


def after(edit, settings=TWO):
    return applied(settings, edit)


def upload(name, header="Close"):
    rows = (f"2020-01-0{day},{10 + day + len(name)}\n" for day in (2, 3, 6))
    return storage.save_upload(name, f"Date,{header}\n{''.join(rows)}".encode(), "s" * 16)


def test_no_edit_rescales_the_other_weights():
    assert held().cash == 0.1
    assert after(held().weighted(1, "-25")).weights == (0.6, -0.25)
    assert after(held().weighted(1, "33,333 %")).weights == (0.6, 0.33333)
    assert after(held().named(0, "")).weights == (0.3,)
    added = after(held().named(3, "Apple"))
    assert (added.sources[-1], added.weights) == ("AAPL", (0.6, 0.3, 0))
    assert after(held().scaled()).weights == pytest.approx((2 / 3, 1 / 3))


def test_an_amount_moves_the_value_and_leaves_the_other_amounts():
    changed = after(held().funded(0, "1,600"))
    assert (changed.value, changed.weights) == (2000, (0.8, 0.15))
    assert after(held().funded(2, "0")).value == 900


def test_an_asset_that_cannot_be_had_can_still_be_removed():
    broken = after(held().named(2, "NOSUCH"))
    assert after(held(broken).named(2, ""), broken) == TWO


@pytest.mark.parametrize(
    ("text", "weights", "value"),
    [
        ("AAPL\t60%\nTLT\t30%\nCash\t10%", (0.6, 0.3), 1000),
        ("Ticker\tName\tWeight\nAAPL\tApple\t60\nTLT\tBonds\t40\nTotal\t\t100", (0.6, 0.4), 1000),
        ("AAPL;1,25\r\nTLT;-0,25\r\n", (1.25, -0.25), 1000),
        ("AAPL,0.6\nTLT,0.3", (0.6, 0.3), 1000),
        ("Apple 600,000\nTLT (200,000)\ncash 100,000", (1.2, -0.4), 500_000),
        ("AAPL\t1 500,00 €\nTLT\t500,00 €", (0.75, 0.25), 2000),
        ("AAPL\t5000\nTLT\t-5000\nCash\t10000", (0.5, -0.5), 10_000),
        ("AAPL\t3000\nTLT\t4000\napple\t2000\naapl\t1000", (0.6, 0.4), 10_000),
        ("AAPL\nTLT", (), 1000),
    ],
)
def test_pasting(text, weights, value):
    new = after(pasted(held(), text)[0])
    assert (new.sources, new.weights, new.value) == (("AAPL", "TLT"), weights, value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "Start each line"),
        ("AAPL\t40\nTLT\t30", "add to 70. Say whether"),
        ("AAPL\t40%\nTLT\tlots", "'lots', beside 'TLT', is not a number"),
        ("Ticker\tShares\nAAPL\t4000", "weights or amounts"),
        ("AAPL\t50%\nCash\t20%", "add to 70"),
        ("AAPL\t5000\nTLT\t-5000", "add to 0, .* as cash"),
        ("AAPL\t5000\nTLT\t-7000", "add to -2,000"),
        ("AAPL\t€4000\nTLT\t$2000", "mix"),
        ("AAPL.csv\t60%\nTLT\t40%", "'AAPL.csv' is not a ticker"),
        ("".join(f"A{n}\t1\n" for n in range(201)), "limit is 200"),
    ],
)
def test_pasting_what_is_unclear(text, cause):
    with pytest.raises(TailsightError, match=cause):
        pasted(held(), text)


@pytest.mark.parametrize(
    "content",
    [
        "Date,A,B,C\n2020-01-02,10,20,30\n2020-01-03,11,21,31\n",
        "Date,Ticker,Close\n"
        + "".join(f"2020-01-0{day},{name},{10 + day}\n" for day in (2, 3) for name in "ABC"),
    ],
)
def test_columns_of_a_file_keep_their_weights_through_edits(content):
    def weights(settings):
        return {h.name: h.weight for h in load_dataset(settings, read_paths=False).constituents}

    start = Settings(sources=storage.save_upload("f.csv", content.encode(), "s" * 16))
    two = after(pasted(held(start), "c\t50%\nA\t30%\nC\t20%")[0], start)
    assert weights(two) == {"C": 0.7, "A": 0.3}
    added = after(held(two).named(9, "B"), two)
    assert weights(after(held(added).named(0, ""), added)) == {"A": 0.3, "B": 0}
    with pytest.raises(TailsightError, match="A is held already"):
        held(two).named(9, "a")
    broken = after(held(two).named(9, "NOSUCH"), two)
    assert after(held(broken).named(2, ""), broken) == two


def test_a_paste_says_how_it_was_read():
    _, said = pasted(held(), "sample:sp500 4000\nsample:nasdaq 1500\nsample:nasdaq 500")
    assert "amounts of money, not as numbers of shares" in said and "6,000" in said
    assert "Several lines for NASDAQ" in said
    assert "as fractions" in pasted(held(), "AAPL 1\nTLT 1")[1]


@pytest.mark.parametrize(
    ("name", "header"), [("AAPL.csv", "Close"), ("Apple.csv", "Close"), ("AAPL.csv", "AAPL")]
)
@pytest.mark.parametrize("typed", ["Apple", "aapl", "{}"])
def test_an_open_file_is_not_swapped_for_a_ticker(name, header, typed):
    start = Settings(sources=upload(name, header))
    edit, said = pasted(held(start), f"{typed.format(name)}\t60%\nTLT\t40%")
    assert after(edit, start).sources == (*start.sources, "TLT")
    assert "No open file holds TLT, so the prices come from Yahoo" in said


def test_amounts_stay_exact_through_any_number_of_edits():
    draw, amounts = random.Random(1), [600.0, 300.0, 100.0]
    settings = TWO
    for _ in range(60):
        row = draw.randrange(3)
        amounts[row] = draw.randrange(1, 10**8) / 100
        settings = after(held(settings).funded(row, f"{amounts[row]:.2f}"), settings)
        assert settings.value == round(sum(amounts), 2)


def test_an_amount_that_leaves_no_value_is_refused():
    with pytest.raises(TailsightError, match="add to -600"):
        held().funded(0, "-1000")
