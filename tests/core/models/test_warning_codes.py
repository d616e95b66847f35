"""The codes that the GARCH family, the blend and the tail models give with their words."""

import numpy as np
import pytest

from core.errors import FitError
from core.models.registry import parse_model
from tests.reference import sample_returns

EVEN = np.random.default_rng(1).uniform(-0.01, 0.01, 1_000)


def sometimes_zero():
    return sample_returns().values[:1_000] * np.resize([1, 1, 1, 0], 1_000)


@pytest.mark.parametrize(
    ("model", "returns", "code", "parameters"),
    [
        ("garch", lambda: sample_returns()[:200], "short_sample", {"count": 200}),
        ("blend", lambda: sample_returns()[:200], "short_sample", {"count": 200}),
        ("garch", sometimes_zero, "tied_returns", {"share": 0.25}),
        ("blend", sometimes_zero, "tied_returns", {"share": 0.25}),
        ("student", sometimes_zero, "tied_returns", {"share": 0.25}),
        ("garch:innovation=student", lambda: EVEN, "parameter_on_bound", {"parameter": "nu"}),
        ("student", lambda: EVEN, "parameter_on_bound", {"parameter": "nu"}),
        ("garch", lambda: EVEN * np.resize([1, 3], 1_000), "no_clustering", {}),
        ("gev", lambda: sample_returns()[:252], "unsteady_tail_index", {"count": 12}),
        ("pot:quantile=0.98", lambda: sample_returns()[:1_000], "unsteady_tail_index", {}),
        ("tail-index:k=20", sample_returns, "unsteady_tail_index", {"count": 20}),
    ],
)
def test_one_event_has_one_code_in_every_model(model, returns, code, parameters):
    found = {each.code: each.parameters for each in parse_model(model).fit(returns()).warnings}
    assert {key: found[code][key] for key in parameters} == pytest.approx(parameters, abs=0.01)
    assert code in found


@pytest.mark.parametrize("model", ["gev", "garch:tail=gev"])
def test_a_tail_that_cannot_be_fitted_keeps_its_code_inside_garch(model):
    with pytest.raises(FitError) as raised:
        parse_model(model).fit(sample_returns()[:120])
    assert raised.value.code == "too_few_blocks"
    assert raised.value.parameters == {"count": 6, "needed": 10}
