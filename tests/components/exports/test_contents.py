import csv
import io

import numpy as np
import openpyxl
import pytest

from cli import main
from components.exports.csv_file import csv_text


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(1)", " =1+1", "\t=1+1"])
def test_text_that_a_spreadsheet_would_run_stays_text_and_a_number_a_number(text):
    assert list(csv.reader(io.StringIO(csv_text([text], [[-1.5]])))) == [[f"'{text}"], ["-1.5"]]


def test_a_decimal_comma_is_for_numbers_alone():
    row = ["BRK.B; A", np.float64(-0.25), 1.5e-7, 1200, float("nan")]
    assert csv_text(["a"], [row], ";", ",") == 'a\n"BRK.B; A";-0,25;1,5e-07;1200;\n'


def test_each_return_in_the_workbook_is_beside_the_price_that_it_led_to(tmp_path):
    target = tmp_path / "report.xlsx"
    assert main(["report", "sample:sp500", "--start", "2018-06-01", "--output", str(target)]) == 0
    rows = list(openpyxl.load_workbook(target)["Prices and returns"].values)
    _, returns, prices = zip(*rows[1:], strict=True)
    assert returns[0] is None
    assert returns[1:] == pytest.approx(np.diff(np.log(prices)))
