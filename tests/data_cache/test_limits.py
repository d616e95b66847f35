"""At and past the limits, in a process whose memory is capped."""

import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from components.framework.url_state import UrlState
from tests.data_cache.files.reading import only, refusal, workbook
from tests.reference import ROOT

CAPPED = """
import json, resource, sys
from pathlib import Path
import openpyxl
from core.analysis.dataset import load_dataset
from core.analysis.settings import Settings
from core.errors import DataError

used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20,) * 2)
said = {}
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        said[path.name] = str(load_dataset(Settings(sources=path), read_paths=True).prices.shape)
    except DataError as error:
        said[path.name] = str(error)
print(json.dumps(said))
"""


def with_sheet(*pieces, **others):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(A=[[1]], **others))) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            with new.open(name, "w") as part:
                start = old.read(name).partition(b"<sheetData>")[0] + b"<sheetData>"
                whole = [start, *pieces, b"</sheetData></worksheet>"]
                part.writelines(whole if "sheet1" in name else [old.read(name)])
    return packed.getvalue()


def dated(rows, assets):
    days = np.datetime64("1640-01-01") + np.arange(rows)
    lines = [f"{day}" + f",10{at % 7}.5" * assets for at, day in enumerate(days.tolist())]
    return "\n".join([",".join(["Date", *(f"A{n}" for n in range(assets))]), *lines]).encode()


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_files_at_the_limits_are_read_and_those_past_them_refused(tmp_path):
    row = b"<row><c><v>1</v></c></row>"
    cases = {
        "at the row limit": (dated(200_000, 1), "(200000, 1)"),
        "at the asset limit": (dated(500, 200), "(500, 200)"),
        "rows": (dated(200_001, 1), "more than 200,000 rows"),
        "assets": (dated(5, 201), "201 assets; the limit is 200"),
        "size": (b"1" * (20 * 2**20 + 1), "larger than 20 MB"),
        "short rows": (b"1\n" * 10**7, "200,000 rows"),
        "one row": (b"1," * 10**7, "more than 2,000 columns"),
        "one quoted row": (b'"\n",' * 4 * 10**5, "more than 2,000 columns"),
        "one wide row": (b"1;" * 1_999 + b"\n1;2" * 150_000, "cells, which is the limit"),
        "unpacked": (with_sheet(*[b" " * 2**20] * 201), "unpacks to more than 200 MB"),
        "sheet rows": (with_sheet(row * 300_000), "more than 200,000 rows"),
        "sheet columns": (with_sheet(b"<row>", b"<c/>" * 5 * 10**6, b"</row>"), "2,000 columns"),
        "far cell": (with_sheet(b'<row r="9"><c r="XFD9"><v>1</v></c></row>'), "2,000 columns"),
    }
    for name, (content, _) in cases.items():
        (tmp_path / name).write_bytes(content)
    command = [sys.executable, "-c", CAPPED, tmp_path]
    said = json.loads(subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)
    assert {name: text for name, text in said.items() if cases[name][1] not in text} == {}


def test_only_the_sheet_that_is_read_must_be_short():
    """Its rows are blank and its end is not XML, so only the count can give this refusal."""
    prices = [["Date", "Close"], ["2024-01-12", 1.5], ["2024-01-15", 1.75]]
    content = with_sheet(b"<row></row>" * 202_000, b"<<", B=prices)
    assert only(content, sheet="B")[1] == [1.5, 1.75]
    refusal(content, "more than 200,000 rows", sheet="A")


@pytest.mark.parametrize(
    "search",
    [
        "horizon=251",
        "model=gbm:paths=1e12",
        "model=bootstrap:resamples=1e12",
        "&".join(["source=sample:wti"] * 201),
    ],
)
def test_a_hand_typed_url_meets_the_same_caps(search):
    state = UrlState.parse(search)
    (fault,) = state.settings()[1] + state.models()[1]
    assert "limit is" in fault.message or "number from" in fault.message
