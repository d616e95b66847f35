import pytest

from benchmarks.classical import coverage
from core.distributions.normal import Normal
from core.distributions.student import Student


@pytest.mark.parametrize(
    ("model", "distribution"),
    [
        ("gaussian", Normal()),
        ("ewma", Normal()),
        ("ewma:mean=weighted", Normal()),
        ("student", Student(4)),
        ("historical", Normal()),
    ],
)
def test_intervals_hold_the_truth_about_nine_times_in_ten(model, distribution):
    assert coverage(model, distribution, days=500, samples=100) == pytest.approx(
        [0.9, 0.9], abs=0.085
    )
