"""Look-alikes of real files, with invented numbers."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from data_cache.files.choices import Choices
from data_cache.files.reader import read_file
from tests.data_cache.files.reading import (
    DAYS,
    PRICES,
    RETURNS,
    by_name,
    only,
    read,
    refusal,
    table,
    workbook,
)
from tests.reference import reference_file


def test_every_real_export_reads_to_its_expected_values():
    for row in pd.read_csv(reference_file("exports/expected.csv")).itertuples():
        days, values = only(reference_file(f"exports/{row.file}").read_bytes())
        assert (len(days), days[0], days[-1]) == (row.rows, row.first_date, row.last_date), row.file
        assert [values[0], values[-1]] == pytest.approx([row.first_close, row.last_close], abs=1e-4)
        assert sum(values) == pytest.approx(row.sum_close, abs=0.01)
    days, values = only(reference_file("exports/investing_fr_CAC40_monthly.csv").read_bytes())
    assert (len(days), days[0], days[-1]) == (412, "1987-08-01", "2021-11-01")
    assert (values[0], values[-1]) == (1533.59, 7163.10)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Open,Close,Adj Close,Volume", "{d},1,2,{p},300"),
        ("date,adj_open,adj_close,close", "{d},1,{p},2"),
        ("timestamp,1. open,4. close,5. adjusted close,8. split coefficient", "{d},1,2,{p},1.0"),
        (
            "Date,Prev Close,Open Price,Last Price,Close Price,Average Price",
            "{d:%d-%b-%Y},1,2,3,{p},4",
        ),
        ("Date, Close/Last, Volume, Open", "{d:%m/%d/%Y}, ${p}, 5, $4"),
        ('"Date","Price","Vol.","Change %"', '"{d:%b %d, %Y}","{p:,}","1.2M","-0.5%"'),
        ("Price,Close,High\nTicker,ACME,ACME\nDate,,", "{d},{p},9"),
        (",ACME.Open,ACME.Close,ACME.Volume,ACME.Adjusted", "{d},1,2,3,{p}"),
        ('"ACME.Open" "ACME.Close"', '"{d}" 1 {p}'),
        ("Open,Close", "{d},1,{p}"),
        ("<TICKER>,<PER>,<DTYYYYMMDD>,<TIME>,<OPEN>,<CLOSE>", "ACME,D,{d:%Y%m%d},000000,1,{p}"),
        ("Datum;Erster;Hoch;Tief;Schlusskurs;Stücke", "{d:%d.%m.%y};1;2;3;{c};1.000"),
        ("FECHA;APERTURA;CIERRE", "{d.day} de enero de {d.year};1;{c} €"),
        ("Data;Otwarcie;Zamknięcie", "{d.day} stycznia {d.year};1;{c} zł"),
        ("Дата;Откр.;Цена", "{d.day} янв. {d.year} г.;1;{c}"),
        ("Dátum\tNyitó ár\tZáró ár", "{d:%Y. %m. %d.}\t1\t{c}"),
        ("Datum|Slotkoers|Volume", "{d:%a %d-%m-%Y}|EUR {c}|7"),
        ("| Date | Close |\n|---|---|", "| {d} | {p} |"),
        ("日付,始値,終値", "{d:%Y年%m月%d日},1,{p}"),
        ("Date        Open   Adj Close", "{d:%d %b %Y}   1.5   {p}"),
        ("Date Close", "{d} 16:00:00 {p}"),
        ("Date,Close", "{d}T23:30:00-05:00,{p}"),
        ("Date,Close", "{d} 00:00:00+09:00,{p}"),
        ("Date,Close", '"{d:%A, %B %d, %Y} 4:00 PM",{p}'),
        ("Year,Month,Day,Close", "{d.year},{d.month},{d.day},{p}"),
        ("Date,Time,Close", "{d:%Y.%m.%d},17:30,{p}"),
        (",Date,Close", "{n},{d},{p}"),
        ("Close;Date", "{c};{d}"),
        ("Date;Close", "{d};CHF {p}"),
        ("Date,7203", "{d},{p}"),
        ("Date,T. Rowe Price", "{d},{p}"),
        ("", "{d},{p}"),
        ("Date,Close", "{d:%a %b %d %Y} 00:00:00 GMT+0100 (Central European Time),{p}"),
        ("Päivä;Päätöskurssi", "{d:%d.%m.%Y} 17.30.00;{c}"),
        ("Date,Close,Split Adjusted Close", '="{d}",="1",="{p}"'),
        ("Code,Date,Close", "7203,'{d}','{p}'"),
        (
            "Date\tClose Close price adjusted for splits\tAdj Close Adjusted for all of it",
            "{d}\t1\t{p}",
        ),
        ("Date,Close", "{d:%d %b %Y},{p}"),
        ("", "{d:%d/%m/%Y} {c}"),
        ('"Date,Close"', '"{d},{p}"'),
        ("sep=;\nDate;Close", "{d};{c}"),
        ("Name,Acme\nFrom,2020-01-01\n2024-02-01,3\n\nDate,Open,Close", "{d},1,{p}"),
        ("# by a script, v1.2\nDate,Open,Close\n,(EUR),(EUR)", "{d},1,{p},"),
    ],
)
def test_kinds_of_file_read_with_no_options(header, row):
    assert only(table(header, row)) == (DAYS, PRICES)


@pytest.mark.parametrize(
    "dates",
    [
        (45303, 45306, 45307),
        (45303.75, 45306.75, 45307.75),
        (20240112, 20240115, 20240116),
        (1705075200, 1705334400, 1705420800),
        (1705075200000, 1705334400000, 1705420800000),
        ("2024-01-11T23:00:00Z", "2024-01-14T23:00:00Z", "2024-01-15T23:00:00Z"),
    ],
)
def test_dates_written_as_numbers_or_in_utc(dates):
    rows = [f"{day},{price}" for day, price in zip(dates, PRICES, strict=True)]
    assert only("\n".join(["Date,Close", *rows])) == (DAYS, PRICES)


@pytest.mark.parametrize(
    "months",
    [
        "Déc. 1999;Janv. 2000",
        "Dez 99;Jan 00",
        "199912;200001",
        "1999M12;2000M01",
        "12/1999;01/2000",
    ],
)
def test_months(months):
    text = "Date;Close\n{};5\n{};6".format(*months.split(";"))
    assert only(text)[0] == ["1999-12-01", "2000-01-01"]


def test_serial_dates_and_whole_prices_are_not_one_number_with_a_decimal_comma():
    days, prices = only("\n".join(f"{45306 + at},{170 + at % 2}" for at in (0, 1, 2, 4, 7)))
    assert (days[0], prices[0]) == ("2024-01-15", 170)


def test_two_digit_years_run_on_across_the_century():
    days = [f"{year}-06-{13 + year % 3}" for year in range(1950, 2021, 10)]
    assert only(table("Date,Close", "{d:%d/%m/%y},{p}", days, [5] * 8))[0] == days


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1 234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,23,456.5", 123456.5),
        ("1.234.567", 1234567),
        ("0,123", 0.123),
        ("1,2345E+03", 1234.5),
        ("(12.5)", -12.5),
        ("−12,5", -12.5),
        ("12,5-", -12.5),
        ("-$12.50", -12.5),
        ("R$ 1.234,50", 1234.5),
    ],
)
def test_numbers(cell, value):
    assert only(table("Date;Close", "{d};" + cell), input="prices")[1] == [value] * 3


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("utf-8-sig", "Date;Ouverture;Clôture"),
        ("utf-16", "Date;Ouverture;Clôture"),
        ("utf-16-be", "Date;Ouverture;Clôture"),
        ("cp1252", "Date;Premier;Clôture"),
        ("cp850", "Date;Premier;Clôture"),
        ("mac_roman", "Date;Premier;Clôture"),
        ("cp1250", "Data;Kurs;Zamknięcie"),
        ("cp1251", "Дата;Цена;Закрытие"),
        ("cp1253", "Ημερομηνία;Τιμή;Κλείσιμο"),
        ("cp1254", "Tarih;Fiyat;Kapanış"),
        ("gbk", "日期;开盘;收盘"),
    ],
)
def test_encodings(encoding, header):
    source = read(table(header, "{d};1;{c}").replace("\n", "\r\n"), encoding)
    assert source.series[0].values.tolist() == PRICES
    assert source.reading.decisions["columns"][0] == header.split(";")[-1]


@pytest.mark.parametrize("gap", ["", "null", ".", "-", "#N/A", "#N/A N/A", "NaN", "n.d."])
def test_a_missing_price_is_reported_and_is_never_a_zero(gap):
    days = ["2024-01-11", *DAYS]
    (series,) = read(table("Date,Close", "{d},{p}", days, [100, 101, gap, 120])).series
    assert series.values.tolist() == [100, 101, 120]
    assert series.dropped["without a value"].tolist() == [date(2024, 1, 15)]


@pytest.mark.parametrize("blank", ["", '""', "NA"])
def test_a_gap_in_a_bare_list_of_prices_is_reported(blank):
    (series,) = read(f"Close\n100\n101\n{blank}\n120\n").series
    assert (series.days.tolist(), series.dropped["without a value"].tolist()) == ([1, 2, 4], [3])


def test_newest_first_footers_joined_files_and_ragged_rows():
    text = (
        "Date,Close,Volume\n2024-01-16,1229.0\n\n,,\n2024-01-15,1240.25,7,note\nDate,Close,Volume\n"
        "2024-01-15,1240.25,7\n2024-01-12,1234.5,8\nTotal,3703.75,15\nSource: nobody, 2024\n"
    )
    assert only(text) == (DAYS, PRICES)
    assert read(text).reading.remarks == ["Skipped 2 lines below the table."]


WIDE = {"AAA": [10, 11, 12], "BBB": [20, 21, 22]}


@pytest.mark.parametrize(
    "text",
    [
        table("Date,AAA,BBB", "{d},{p[0]},{p[1]}", prices=list(zip(*WIDE.values(), strict=True))),
        "Obs,AAA,BBB\n1,10,20\n2,11,21\n3,12,22",
        '"AAA" "BBB"\n"1" 10 20\n"2" 11 21\n"3" 12 22',
        "Price,Close,Close,Open,Open\nTicker,AAA,BBB,AAA,BBB\nDate,,,,\n"
        "2024-01-12,10,20,1,1\n2024-01-15,11,21,1,1\n2024-01-16,12,22,1,1",
        ",AAA,,BBB,\nDate,Open,Close,Open,Close\n"
        "2024-01-12,1,10,1,20\n2024-01-15,1,11,1,21\n2024-01-16,1,12,1,22",
        "Date,AAA.Open,AAA.Close,BBB.Open,BBB.Close\n"
        "2024-01-12,1,10,1,20\n2024-01-15,1,11,1,21\n2024-01-16,1,12,1,22",
        "AAA,,,BBB\nDate,PX_LAST,,Date,PX_LAST\n"
        "2024-01-12,10,,2024-01-11,20\n2024-01-15,11,,2024-01-12,21\n2024-01-16,12,,2024-01-15,22",
        "date,name,open,close\n2024-01-12,AAA,1,10\n2024-01-12,BBB,1,20\n2024-01-15,AAA,1,11\n"
        "2024-01-15,BBB,1,21\n2024-01-16,BBB,1,22\n2024-01-16,AAA,1,12",
        "Ticker,Date,Close\nAAA,2024-01-16,12\nAAA,2024-01-15,11\nAAA,2024-01-12,10\n"
        "BBB,2024-01-16,22\nBBB,2024-01-15,21\nBBB,2024-01-12,20",
        "Name,2024-01-11,2024-01-12,2024-01-15,2024-01-16\nAAA,,10,11,12\nBBB,,20,21,22",
    ],
)
def test_tables_of_several_assets(text):
    assert by_name(text) == WIDE
    assert list(by_name(text, columns=("bbb", "AAA")).values()) == [WIDE["BBB"], WIDE["AAA"]]


@pytest.mark.parametrize(
    "names",
    [
        ["T. Rowe Price", "High Yield", "Gold"],
        ["A", "B", "C", "D", "E", "F", "LOW"],
        ["SPX Index", "AAPL US Equity"],
        ["Gold price", "Oil price"],
        ["EUR", "USD"],
    ],
)
def test_an_asset_whose_name_holds_a_field_word_is_still_an_asset(names):
    row = ",".join(["{d}", *(f"{10 * (at + 1) ** 2}.{{n}}" for at in range(len(names)))])
    assert list(by_name(table(",".join(["Date", *names]), row))) == names


def test_ambiguous_dates_are_asked_about_until_one_settles_them():
    text = "Date,Close\n01/02/2024,5\n01/03/2024,6\n"
    ways = refusal(text, "'01/02/2024' could be 1 February 2024 or 2 January 2024")
    assert ways == [{"date_order": "dmy"}, {"date_order": "mdy"}]
    assert only(text, date_order="dmy")[0] == ["2024-02-01", "2024-03-01"]
    assert only(text + "01/13/2024,7")[0] == ["2024-01-02", "2024-01-03", "2024-01-13"]
    refusal(text + "01/13/2024,7\n14/01/2024,8", "mix two orders")
    refusal(text + "01/13/2024,7", "Row 4 .*'01/13/2024' is not a date", date_order="dmy")


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    text = "Date,Close\n2024-11-01,5\n2024-12-01,6\n15/01/2024,7\n16/01/2024,8\n"
    refusal(text, "swapped day and month")


def test_dates_without_a_year_or_in_an_unknown_language_are_refused():
    refusal("Date,Close\nJan 30,5\nJan 31,6\nFeb 01,7\n", "have no year")
    refusal("Date,Close\n5 xyz 2024,5\n6 xyz 2024,6\n", "'5 xyz 2024', cannot be read")


def test_an_ambiguous_decimal_mark_is_asked_about_until_a_number_settles_it():
    text = "Date;Close\n2024-01-12;1,234\n2024-01-15;1,240\n"
    assert refusal(text, "'1,234' could be 1234 or 1.234") == [
        {"decimal": "point"},
        {"decimal": "comma"},
    ]
    assert only(text, decimal="comma")[1] == [1.234, 1.24]
    assert only(text + "2024-01-16;1,25")[1] == [1.234, 1.24, 1.25]
    assert only(text + "2024-01-16;999.5")[1] == [1234, 1240, 999.5]
    assert only("Date,Close\n2024-01-12,1.085\n2024-01-15,1.091")[1] == [1.085, 1.091]
    refusal("Date,Close\n2024-01-12,998\n2024-01-15,1.002", "decimal mark is ambiguous")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{d},{p},7"),
        ("Date,Bid,Ask", "{d},{p},1300"),
        ("Date,Open", "{d},{p}"),
        ("Date,Close,Close", "{d},{p},7"),
        ("Date,Aa,Bb,Cc,Dd", "{d},1235,1250.{n},1220.{n},{p}"),
        ("Date,Aa,Bb,Volume", "{d},{p},5,6"),
    ],
)
def test_an_unclear_column_is_asked_about_and_each_answer_works(header, row):
    ways = refusal(table(header, row), "Which column")
    answers = [by_name(table(header, row), columns=tuple(way["columns"])) for way in ways]
    assert [PRICES] in [list(answer.values()) for answer in answers]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("2024-01-15,abc", "Row 3 .*'abc' in column 'Close' is not a number"),
        ("2024-01-15,1.2M", "'1.2M' in column 'Close' is not a number"),
        ("2024-02-31,6.5", "Row 3 .*'2024-02-31' is not a date"),
        (",6.5", "Row 3 .*no date"),
        ("2024-01-15,1,240.25", "Row 3 .*do not line up"),
        ("2024-01-15,6,5", "Row 3 .*do not line up"),
    ],
)
def test_a_spoilt_row_is_named_and_left_out_only_on_request(rows, cause):
    first, last = "2024-01-12,5.5", "2024-01-16,7.5"
    text = f"Date,Close\n{first}\n{rows}\n{last}\n"
    assert refusal(text, cause) == [{"unreadable": "drop"}]
    assert only(text, unreadable="drop")[1] == [5.5, 7.5]
    refusal(f"Date,Close\n{rows}\n{first}\n{last}\n", "Row 2 cannot be read")
    refusal(f"Date,Close\n{first}\n{last}\n{rows}\n", "Row 4 cannot be read")


def test_an_unclosed_quote_cannot_swallow_rows():
    refusal(table("Date,Close,Note", "{d},{p},x").replace(",x", ',"x', 1), "row 2 is never closed")


def test_conflicting_duplicates_are_an_error_and_the_last_is_the_latest_in_time():
    text = "Date,Close\n2024-01-15 17:00,8\n2024-01-15 09:00,7\n2024-01-12 17:00,6\n"
    assert {"duplicates": "last"} in refusal(text, "2024-01-15 is duplicated.*rows 2 and 3")
    assert only(text, duplicates="last")[1] == [6, 8]
    assert only(text, duplicates="first")[1] == [6, 7]


@pytest.mark.parametrize(
    ("header", "row", "currency"),
    [
        ("Date;Close;Devise", "{d};{p};EUR", "EUR"),
        ("Date;Close (GBp)", "{d};{p}", "GBp"),
        ("Date;Close", "{d};£{p}", "GBP"),
        ("Date;Close", "{d};${p}", None),
    ],
)
def test_the_currency_is_taken_only_where_the_file_states_it(header, row, currency):
    assert read(table(header, row)).series[0].currency == currency


def test_workbooks():
    rows = [["Datum", "Kurs"], *([datetime.fromisoformat(day), 1.234] for day in DAYS)]
    assert only(workbook(Notes=[["Read me"]], Data=rows)) == (DAYS, [1.234] * 3)
    two = workbook(A=rows, B=[[line] for line in table("Date,Close", "{d},{p}").split()])
    assert refusal(two, "Which sheet") == [{"sheet": "A"}, {"sheet": "B"}]
    assert only(two, sheet="b") == only(two, sheet="2") == (DAYS, PRICES)
    refusal(two, "no sheet 'C'", sheet="C")
    formatted = workbook(Percent=[["Return %"], *([value] for value in RETURNS)])
    np.testing.assert_allclose(only(formatted)[1], RETURNS)
    refusal(two[:900], "damaged")


def test_every_choice_can_be_overridden():
    text = "Über;x;y\nWhen;Paid;Close;Open\n"
    text += "12.01.24;02.01.24;1.500;2.500\n15.01.24;03.01.24;1.600;2.600"
    chosen = {"separator": "semicolon", "header": 2, "decimal": "comma", "date_order": "mdy"}
    chosen |= {"date_column": "paid", "columns": ("Open",), "input": "prices"}
    content = text.encode("cp850")
    source = read_file("f", content, Choices(encoding="cp850", **chosen))
    assert source.reading.preview[0][1:] == ("Skipped", ("Über", "x", "y", ""))
    assert only(content, **chosen) == (["2024-02-01", "2024-03-01"], [2500, 2600])
    assert only(content, **chosen | {"date_column": "none"})[0] == ["1", "2"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"Date,Close\n", "no prices"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b'{"chart": 1}', "JSON"),
        (b"\xd0\xcf\x11\xe0....", "damaged, protected by a password"),
        (bytes(range(256)) * 4, "not a table of text"),
        (b"a,b\nc,d\ne,f", "no column of numbers"),
    ],
)
def test_what_is_not_a_table_of_prices_is_named(content, cause):
    refusal(content, cause)
