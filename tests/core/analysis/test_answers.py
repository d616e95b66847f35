"""An answer belongs to its file, and a weight to its asset, whatever else changes."""

import shlex

import numpy as np
import pandas as pd
import pytest

from cli import main
from components.framework.sources import apply_changes
from components.framework.url_state import UrlState
from components.framework.view import View
from core import Analysis, DataError, FitError, SettingError
from core.analysis import storage, succession
from core.analysis.portfolio_editor import PortfolioEditor
from pages.data import PAGE
from tests.shown import Shown

DAYS = pd.bdate_range("2021-01-04", periods=260)
# The first twelve days of twelve months: valid with the day first, and with the month first.
EITHER = pd.DatetimeIndex([f"2021-{m}-{d}" for m in range(1, 13) for d in range(1, 13)])


def table(columns, days=DAYS, **how):
    draws = {n: np.random.default_rng(ord(n[0])).normal(0, 0.01, len(days)) for n in columns}
    frame = pd.DataFrame(draws, days.rename("Date"))
    return (100 * np.exp(frame.cumsum())).round(4).to_csv(**how)


def percent_returns():
    draws = np.random.default_rng(1).normal(0, 0.15, len(DAYS)).round(3)
    return pd.DataFrame({"Fund": draws}, DAYS.rename("Date")).to_csv()


def upload(name, text):
    return storage.save_upload(name, text.encode(), "s" * 16)


class Session:
    """The dashboard's state, changed as its buttons change it."""

    def __init__(self, *sources, **settings):
        self.state = UrlState().changed({"sources": sources, **settings})

    @property
    def held(self):
        return PortfolioEditor(View(self.state).settings, read_paths=False)

    @property
    def data(self):
        return View(self.state).unsplit.data

    @property
    def weights(self):
        return {each.name: each.weight for each in self.data.constituents}

    def change(self, changes):
        self.state = UrlState.parse(apply_changes(self.state, changes).search)
        return self

    def add(self, source):
        return self.change(succession.added(self.held, source))

    def upload(self, name, text):
        return self.change(succession.uploaded(self.held, [upload(name, text)])[0])

    def answer(self, label):
        with pytest.raises(DataError) as asked:
            _ = self.data
        (way,) = (each for each in asked.value.remedies if each.label.startswith(label))
        return self.change(way.changes)


def test_percent_for_one_file_leaves_the_prices_of_another():
    returns, prices = upload("r.csv", percent_returns()), upload("p.csv", table(["Stock"]))
    right = Analysis(f"{returns}#input=percent", prices).data
    assert right.prices["Stock"].iloc[-1] == float(table(["Stock"]).split(",")[-1])
    for session in (
        Session(returns).answer("Returns in percent").add(prices),
        Session(returns, prices).answer("Returns in percent"),
        released_link := Session(returns, prices, input="percent"),
    ):
        assert session.data.content_hash == right.content_hash
    assert any("does not fit p.csv" in each for each in released_link.data.notices)


def test_a_flag_still_holds_for_every_file_that_it_fits():
    files = [upload(f"{n}.csv", table([n], EITHER, date_format="%d/%m/%Y")) for n in "AB"]
    assert Analysis(*files, date_order="dmy").data.prices.index.equals(EITHER)


def test_day_first_for_one_file_is_not_taken_for_the_next():
    french = upload("fr.csv", table(["A"], EITHER, date_format="%d/%m/%Y"))
    american = upload("us.csv", table(["B"], EITHER, date_format="%m/%d/%Y"))
    session = Session(french).answer("Day first").add(american).answer("Month first")
    expected = Analysis(upload("iso.csv", table("AB", EITHER))).data.prices
    pd.testing.assert_frame_equal(session.data.prices, expected)
    shown = Shown(PAGE, f"{session.state.search}&file=2").text("reading")
    assert "us.csv: its first" in shown and "Month first Set by you." in shown


def test_the_command_offers_an_answer_for_the_file_that_asks(tmp_path, capsys):
    (tmp_path / "r, 2.csv").write_text(percent_returns())
    (tmp_path / "p.csv").write_text(table(["Stock"]))
    assert main(["prices", str(tmp_path / "p.csv"), str(tmp_path / "r, 2.csv")]) == 2
    offers = capsys.readouterr().err.partition("Try: ")[2].split("; ")
    (offer,) = (each for each in offers if "#input=percent" in each)
    assert main(["prices", *shlex.split(offer.partition(" (")[0])]) == 0
    assert capsys.readouterr().out.splitlines()[-1].split(",")[1] in table(["Stock"])


@pytest.mark.parametrize("wrong", [{"decimal": "comma"}, {"header": "900"}, {"column": "Z"}])
def test_a_wrong_answer_is_no_dead_end(wrong):
    text = table("AB")
    source = upload("a.csv", text)
    for session in (
        Session(source, **wrong).upload("a.csv", text),
        Session(source, **wrong).upload("b.csv", table("CD")),
        Session(source, "sample:sp500", **wrong).upload("b.csv", table("CD")),
    ):
        assert len(session.data.prices) == len(DAYS)
    assert len(Session(source, decimal="comma").answer("Forget").data.prices) == len(DAYS)


@pytest.mark.parametrize("answers", ["input=lots", "input=prices,colour=red"])
def test_answers_that_make_no_sense_are_named_and_can_be_left_out(answers):
    session = Session(f"{upload('a.csv', table('A'))}#{answers}")
    with pytest.raises(DataError, match=r"lots|colour"):
        _ = session.data
    assert session.answer("Leave that out").weights == {"A": 1}


def test_adding_and_deleting_leave_the_other_weights_and_currencies():
    book, more = upload("book.csv", table("AB")), upload("more.csv", table("C"))
    session = Session(book, weights="1.2,-0.4", currencies="EUR,EUR").add(more)
    assert session.weights == {"A": 1.2, "B": -0.4, "C": 0}
    assert session.state.get("currencies") == "EUR,EUR,"
    session.change(session.held.weighted(2, "10"))
    assert session.change(succession.without(session.held, book)).weights == {"C": 0.1}


def test_weights_outlast_a_question_about_an_added_file():
    book = upload("book.csv", table("AB", EITHER))
    more = upload("more.csv", table("CD", EITHER, date_format="%d/%m/%Y"))
    session = Session(book, weights="1.2,-0.4").add(more)
    assert [each.weight for each in session.held.entries] == [1.2, -0.4, 0]
    assert session.answer("Day first").weights == {"A": 1.2, "B": -0.4, "C": 0, "D": 0}


def test_weights_outlast_a_change_in_how_the_file_is_read():
    session = Session(upload("book.csv", table("ABC")), weights="0.7,-0.2,0.1")
    session.change({"decimal": "comma"})
    assert [(each.name, each.weight) for each in session.held.entries][1] == ("B", -0.2)
    assert session.change({"decimal": None}).weights == {"A": 0.7, "B": -0.2, "C": 0.1}
    assert session.change({"columns": ["C", "A"]}).weights == {"C": 0.1, "A": 0.7}


def test_one_asset_chosen_out_of_a_portfolio_is_held_whole():
    session = Session("sample:sp500", "sample:wti", weights="0.6,-0.2")
    assert list(session.change({"sources": ["sample:wti"]}).weights.values()) == [1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (table("ABC"), {"A": 0.7, "B": -0.2, "C": 0.1}),
        (table("CBDA"), {"C": 0.1, "B": -0.2, "D": 0, "A": 0.7}),
        (table("XYZ"), dict.fromkeys("XYZ", 1 / 3)),
    ],
    ids=["same", "reordered", "unrelated"],
)
def test_tomorrows_prices_keep_each_weight_with_its_asset(text, expected):
    session = Session(upload("mon.csv", table("ABC", DAYS[:-1])), weights="0.7,-0.2,0.1")
    assert session.upload("tue.csv", text).weights == expected


def test_an_asset_that_tomorrows_file_lacks_is_asked_about():
    session = Session(upload("mon.csv", table("ABC")), weights="0.7,-0.2,0.1")
    assert session.upload("tue.csv", table("CA")).answer("Leave out 'B'").weights == {
        "C": 0.1,
        "A": 0.7,
    }


def test_tomorrows_copy_of_one_file_takes_its_place_with_its_answers():
    def copy(days):
        return table(["Close"], days, date_format="%d/%m/%Y")

    first, other = upload("mon.csv", copy(EITHER[:-1])), upload("b.csv", table("B", EITHER))
    session = Session(first).answer("Day first").add(other)
    session.change({"weights": "-0.5,1", "non_positive": "drop"}).upload("tue.csv", copy(EITHER))
    assert session.weights == {"tue": -0.5, "B": 1}
    assert session.data.prices.index.equals(EITHER)
    assert session.state.get("non_positive") == "drop"


def one_asset(seed, header="Close", flat=0, days=DAYS):
    moves = np.random.default_rng(seed).normal(0, 0.01, len(days)) * (np.arange(len(days)) >= flat)
    return pd.DataFrame({header: 100 * np.exp(moves.cumsum())}, days.rename("Date")).to_csv()


@pytest.mark.parametrize(
    ("names", "how"),
    [
        (("a.csv", "b.csv"), {"header": "Portfolio"}),
        (("a.csv", "b.csv"), {"flat": 6}),
        (("export.csv", "export (1).csv"), {}),
    ],
)
def test_another_asset_in_a_like_file_does_not_inherit_the_weight(names, how):
    def after(seed):
        held = upload(names[0], one_asset(1, **how, days=DAYS[:-1])), upload("m.csv", table("M"))
        return Session(*held, weights="0.7,-0.2").upload(names[1], one_asset(seed, **how)).weights

    assert (list(after(1).values()), list(after(2).values())) == ([0.7, -0.2], [1])


def test_an_answer_does_not_pass_to_other_returns_that_start_alike():
    def returns(seed, size):
        draws = np.random.default_rng(seed).normal(0, size, len(DAYS)) * (np.arange(len(DAYS)) > 4)
        return pd.DataFrame({"Fund": draws}, DAYS.rename("Date")).to_csv()

    session = Session(upload("f.csv", returns(1, 0.15)), input="percent")
    assert session.upload("f.csv", returns(2, 0.01)).data.returns.values.std() == pytest.approx(
        0.01, 0.2
    )


@pytest.mark.parametrize("back", [False, True])
def test_weights_wait_while_yesterdays_file_is_deleted(back):
    old = upload("book.csv", table("ABC", DAYS[:-1]))
    session = Session(old, weights="0.5,-0.2,0.4")
    if not back:
        session.change(succession.without(session.held, old))
    storage.delete_upload(old, "s" * 16)
    assert session.upload("book.csv", table("ABC")).weights == {"A": 0.5, "B": -0.2, "C": 0.4}


def test_a_file_with_all_the_assets_keeps_their_weights():
    held = (upload(f"{name}.csv", table([name])) for name in "AB")
    session = Session(*held, weights="0.7,-0.2").upload("all.csv", table("CBA"))
    assert session.weights == {"C": 0, "B": -0.2, "A": 0.7}


def test_a_files_weight_follows_it_from_one_column_to_another():
    held = upload("f.csv", table(["Open", "Close"])), upload("m.csv", table("M"))
    session = Session(*held, weights="0.7,-0.2")
    for columns in (",column=Close,column=Open", ",column=Open", ""):
        answers = f"#{columns[1:]}" * bool(columns)
        session.change({"sources": [held[0] + answers, held[1]]})
    assert session.weights == {"f": 0.7, "M": -0.2}


def test_adding_a_short_history_leaves_the_typed_dates():
    session = Session(upload("a.csv", table("A")), start="2021-02-01", split="2021-09-01")
    session.add(upload("young.csv", table("Y", DAYS[-20:])))
    assert (session.state.get("start"), session.state.get("split")) == ("2021-02-01", "2021-09-01")


@pytest.mark.parametrize(
    "weights",
    [
        pd.Series({"B": 1.0, "A": 0.0}),
        {"b": 1},
        "B=100%,A=0",
        pd.Series([0.0, 1.0]),
        pd.Series([0, 1], ["Equity", "Equity"]),
        pd.Series({"stocks": 0, "bonds": 1}),
    ],
    ids=["series", "dict", "text", "unlabelled", "repeated", "other labels"],
)
def test_weights_go_by_their_labels(weights):
    source = upload("f.csv", table("AB"))
    analysis = Analysis(source, weights=weights)
    alone = Analysis(source, columns="B").risk("historical").var
    assert analysis.risk("historical").var == pytest.approx(alone, rel=1e-12)
    assert sum(analysis.settings.weights) == 1
    guessed = any("taken in order" in each for each in analysis.data.warnings)
    assert guessed == ("stocks" in str(weights))


def test_labels_that_do_not_fit_are_refused():
    source = upload("f.csv", table("AB"))
    with pytest.raises(DataError, match="name 'Z', but the assets are A and B"):
        _ = Analysis(source, weights=pd.Series({"B": 0.5, "Z": 0.5})).data
    with pytest.raises(DataError, match="name A twice"):
        _ = Analysis(source, weights={"a": 0.5, "A": 0.5}).data
    with pytest.raises(SettingError, match="each asset once"):
        Analysis(source, weights="A=0.5,0.5")
    stated = Analysis(source, currencies=pd.Series({"B": "CHF", "A": "EUR"}), currency="none")
    assert [each.currency for each in stated.data.constituents] == ["EUR", "CHF"]


@pytest.mark.parametrize(
    ("weights", "advice"),
    [("50,50", "--weights 50%,50%"), ("3000,1000", "--weights 0.75,0.25 --value 4000")],
)
def test_weights_in_percent_or_money_are_not_told_to_use_simple_returns(weights, advice, capsys):
    assert main(["risk", "sample:sp500", "sample:nasdaq", "--weights", weights]) == 2
    said = capsys.readouterr().err
    assert advice in said and "simple" not in said


def test_too_few_returns_names_the_asset_that_cut_the_history():
    analysis = Analysis(upload("a.csv", table("A")), upload("b.csv", table(["New"], DAYS[-15:])))
    for attempt in (analysis.risk, analysis.backtest):
        with pytest.raises((FitError, SettingError), match="history of New starts on 2021-12-13"):
            attempt("garch")
