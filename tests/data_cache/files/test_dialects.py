"""Random series in random dialects are read back exactly, or raise a question. Junk raises ours."""

import csv
import io
import random
import zipfile
from datetime import date, timedelta
from urllib.parse import urlencode

import numpy as np
import pytest

from components.framework.url_state import SETTING_KEYS, UrlState
from core.analysis import storage
from core.analysis.dataset import load_dataset
from core.analysis.settings import OPTIONS, Settings
from core.errors import TailsightError
from data_cache.errors import DataError
from data_cache.files.choices import Choices
from data_cache.files.reader import read_file
from tests.data_cache.files.reading import workbook

# Date, open, close and volume; the months; the code page.
LANGUAGES = [
    ("Date,Open,Adj Close,Volume", "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec", "cp1252"),
    (
        "Date,Ouv.,Clôture,Vol.",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "cp1252",
    ),
    ("Datum,Eröffnung,Schluss,Umsatz", "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez", "cp850"),
    ("Fecha,Apertura,Último,Vol.", "ene feb mar abr may jun jul ago sep oct nov dic", "cp1252"),
    ("Data,Apertura,Chiusura,Volumi", "gen feb mar apr mag giu lug ago set ott nov dic", "cp1252"),
    (
        "Data,Otwarcie,Zamknięcie,Wolumen",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
        "cp1250",
    ),
    ("Дата,Откр.,Цена,Объём", "янв фев мар апр мая июн июл авг сен окт ноя дек", "cp1251"),
]
DATES = {
    "{d}": "ymd",
    "{d:%Y/%m/%d} 17:30": "ymd",
    "{d}T00:00:00+02:00": "ymd",
    "{d:%Y%m%d}": "ymd",
    "{d:%y-%m-%d}": "ymd",
    "{serial}": "ymd",
    "{d:%d/%m/%Y}": "dmy",
    "{d:%d.%m.%y}": "dmy",
    "{d.day} {month} {d.year}": "dmy",
    "{d:%d}-{month}-{d:%y}": "dmy",
    "{month} {d.day}, {d.year}": "mdy",
    "{d.month}/{d.day}/{d.year}": "mdy",
    "{d:%m-%d-%y}": "mdy",
}


def random_file(seed):
    """The bytes, the true days and prices, and the true answer to any question."""
    pick = random.Random(seed)
    header, months, code_page = pick.choice(LANGUAGES)
    pattern, mark = pick.choice(list(DATES)), pick.choice(".,")
    group = pick.choice(["", "", " ", "\xa0", "'", "," if mark == "." else "."])
    digits, money = pick.choice([0, 2, 2, 3, 6]), pick.choice(["{}", "{}", "${}", "{} EUR"])

    def number(value):
        text = f"{value:,.{digits}f}".translate({ord(","): group, ord("."): mark})
        return money.format(text)

    day, step = (
        date(pick.randint(1975, 2020), 1, 1) + timedelta(pick.randrange(365)),
        pick.choice([1, 1, 7, 31]),
    )
    price, truth, rows = 10 ** pick.uniform(1.5, 5), {}, []
    for position in range(pick.choice([6, 12, 40])):
        day += timedelta(step + 2 * (step == 1 and day.weekday() == 4))
        price = round(price * pick.lognormvariate(0, 0.02), digits)
        close = number(price)
        if position > 2 and pick.random() < 0.05:
            close = pick.choice(["", "null", ".", "-", "#N/A"])
        else:
            truth[day] = price
        serial = (day - date(1899, 12, 30)).days
        written = pattern.format(d=day, month=months.split()[day.month - 1], serial=serial)
        rows.append([written, number(price * 1.01), close, str(pick.randrange(10**7))])
    if pick.random() < 0.5:
        rows.reverse()
    order = pick.choice([[0, 2], [0, 2], [2, 0], [0, 1, 2, 3], [3, 2, 1, 0]])
    if order != [0, 2] or pick.random() < 0.7:
        rows.insert(0, pick.choice([str, str.upper, str.lower])(header).split(","))
    rows = [[row[at] for at in order] + [""] * (seed % 5 == 0) for row in rows]
    rows.insert(pick.randrange(len(rows)), [])
    rows = pick.choice([[], [["Price history"], ["From 2001-01-01"], []]]) + rows
    rows += pick.choice([[], [[], ["Source: invented (c) 2024"]]])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=pick.choice(",;\t|"),
        lineterminator=pick.choice(["\n", "\r\n", "\r"]),
        quoting=pick.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(rows)
    encodings = ["utf-8", "utf-8-sig", "utf-16", *[code_page] * (group != "\xa0")]
    answers = {"date_order": DATES[pattern], "decimal": "point" if mark == "." else "comma"}
    return text.getvalue().encode(pick.choice(encodings)), truth, answers


def read_back(seed):
    """Checks the file, and returns the number of questions that it took."""
    content, truth, answers = random_file(seed)
    given = {}
    while True:
        try:
            source = read_file("f.csv", content, Choices(**given))
            if not any("taken as decimal marks" in notice for notice in source.notices):
                break
            given["decimal"] = answers["decimal"]
        except DataError as error:
            assert "ambiguous" in str(error), (seed, str(error))
            (right,) = [r.changes for r in error.remedies if r.changes.items() <= answers.items()]
            assert not right.keys() & given.keys()
            given |= right
    (series,) = source.series
    assert dict(zip(series.days.tolist(), series.values.tolist(), strict=True)) == truth, seed
    return len(given)


def test_random_dialects_are_read_back_exactly_or_name_their_ambiguity():
    questions = [read_back(seed) for seed in range(400)]
    assert 0 < np.mean(questions) < 0.3  # six rows often leave the date order open


JUNK = ['"', ",", ";", "\n", "\t", "\0", "-", "%", "1e999", "9" * 30, "0", "²", "٣", "\x1f", "\x02"]
JUNK += ["Date", "Close", "Ticker", "00/00/00", "9999-99-99", "24:61", " ", "(", "1e-320", "Q5"]
OVERRIDES = {name: list(option.choices) for name, option in OPTIONS.items() if option.choices}
for key in ("date_column", "asset_column", "header", "sheet", "columns"):
    OVERRIDES[key] = ["1", "2", "3", "99", *OVERRIDES.get(key, [])]
OVERRIDES["encoding"] = ["utf-16", "ascii", "hex", "utf-7", "?"]


def mangled(content, pick):
    for _ in range(pick.choice([0, 1, 3, 20])):
        at, junk = pick.randrange(len(content) + 1), pick.choice(JUNK).encode()
        content = pick.choice(
            [
                content[:at] + junk + content[at:],
                content[:at] + content[at + pick.choice([1, 9, 9_999]) :],
                content[:at] + pick.randbytes(2) + content[at:],
                content.replace(content[at : at + 1], junk)[:5_000],
                content[at:],
            ]
        )
    return content


def fuzz_file(seed, folder):
    pick = random.Random(seed)
    content = mangled(random_file(seed)[0], pick)
    if seed % 20 == 0:
        packed = io.BytesIO()
        book = workbook(A=[["Date", "Close"], [date(2024, 1, 2), 5], [date(2024, 1, 3), 6]])
        with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(packed, "w") as new:
            for name in old.namelist():
                new.writestr(
                    name, mangled(old.read(name), pick) if "sheet1" in name else old.read(name)
                )
        content = packed.getvalue()
    (path := folder / f"{seed}.csv").write_bytes(content)
    chosen = {key: pick.choice(OVERRIDES[key]) for key in pick.sample(list(OVERRIDES), seed % 4)}
    return loads(Settings(sources=path, **chosen), read_paths=True)


def loads(settings, read_paths):
    try:
        data = load_dataset(settings, read_paths=read_paths)
    except TailsightError as error:
        for remedy in error.remedies:
            UrlState().changed(remedy.changes)
        return False
    assert np.isfinite(data.returns.values).all()
    assert len(data.prices) == len(data.returns) + 1
    return True


@pytest.mark.filterwarnings("error")
def test_mangled_files_raise_only_our_errors(tmp_path):
    assert 0.1 < np.mean([fuzz_file(seed, tmp_path) for seed in range(500)]) < 0.9


VALUES = [*JUNK, "", "1", "-1", "0.5,0.5", "1e14,-1e14", "nan", "2008-01-01", "0001-01-01", "EUR"]
VALUES += ["9999-12-31", "%ff", "../..", "x" * 999, "garch:p=9", "pot:threshold=", "1000000000"]


def fuzz_url(seed, upload):
    pick = random.Random(seed)
    sources = ["sample:sp500", "sample:wti", upload, upload, "upload:", "sample:", "^X", *JUNK[:3]]
    pairs = [("source", each) for each in pick.sample(sources, pick.choice([1, 1, 2]))]
    for key in pick.sample([*SETTING_KEYS.values(), "model", "other"], pick.randrange(5)):
        pairs.append((key, pick.choice([*VALUES, *OVERRIDES.get(key, []) * 9])))
    search = (
        mangled(urlencode(pairs).encode(), pick) if seed % 3 == 0 else urlencode(pairs).encode()
    )
    state = UrlState.parse(search.decode(errors="surrogateescape"))
    state.models()
    return loads(state.settings()[0], read_paths=False)


@pytest.mark.filterwarnings("error")
def test_mangled_urls_raise_only_our_errors():
    upload = storage.save_upload("f.csv", b"A,B\n10,20\n11,22\n10.5,21\n", "s" * 16)
    assert 0.1 < np.mean([fuzz_url(seed, upload) for seed in range(500)]) < 0.9
