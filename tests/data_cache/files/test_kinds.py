"""Whether a bare column holds prices or returns, and in which unit."""

import numpy as np
import pytest

from tests.data_cache.files.reading import RETURNS, read, refusal


def column(header, values, suffix=""):
    return "\n".join([header, *(f"{value:.10g}{suffix}" for value in values)])


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (column("x", RETURNS), "returns"),
        (column("x", 100 * RETURNS), "returns"),
        (column("x", 100 * RETURNS, "%"), "returns"),
        (column("LogReturnPct", 100 * RETURNS), "log"),
        (column("Rendite", 100 * RETURNS).replace(".", ","), "returns"),
        (column("Change %", 100 * RETURNS), "simple"),
    ],
)
def test_returns_are_recognised_and_become_fractions(text, kind):
    (series,) = read(text).series
    assert series.kind == kind
    np.testing.assert_allclose(series.values, RETURNS)


def test_small_prices_and_huge_returns_are_not_mistaken_for_each_other():
    assert read("x\n0.85\n0.86\n0.84").series[0].kind == "prices"
    (series,) = read(column("x", [*RETURNS, 1.5])).series
    assert (series.kind, series.values[-1]) == ("returns", 1.5)
    assert read(column("x", RETURNS)).notices[0].startswith("file.csv: The numbers were read as")


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        (column("x", 1 + RETURNS), ["prices"]),
        (column("x", abs(RETURNS)), ["returns", "percent"]),
        (column("Close", RETURNS), ["returns", "percent"]),
        (column("Close", abs(RETURNS)), ["returns", "percent"]),
        (column("x", 12 * RETURNS), ["returns", "percent"]),
    ],
)
def test_numbers_of_an_unclear_kind_are_asked_about(text, offered):
    assert refusal(text, "ambiguous") == [{"input": each} for each in offered]
    assert read(text, input="prices").series[0].kind == "prices"
