"""Published and independently computed figures. docs/validation.md lists them."""

from importlib import import_module

import pytest

from benchmarks.validation import TOPICS
from benchmarks.validation.check import Check
from tests.reference import reference_file


@pytest.mark.parametrize("topic", TOPICS)
def test_our_figures_agree_with_the_outside_ones(topic):
    reference_file("prices")
    checks = list(import_module(f"benchmarks.validation.{topic}").checks())
    assert len(checks) > 5
    assert [check for check in checks if not check.passed] == []


def test_a_check_fails_on_the_last_digit_or_past_its_tolerance():
    assert Check("", "0.0405", 0.04054).passed
    assert not Check("", "0.0405", 0.04056).passed
    assert not Check("", "0.0405", 0.0406, relative=0.001).passed
    assert not Check("", "0.0405", float("nan")).passed
