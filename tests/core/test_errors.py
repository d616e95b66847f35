import copy
import json
import pickle

import pytest

from core import DataError, FitError, SettingError, parse_model
from core.messages import Message

COPIES = [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]


@pytest.mark.parametrize("copied", COPIES)
def test_a_message_is_a_string_that_keeps_its_code_through_caches_and_jobs(copied):
    message = copied(Message("ES is infinite.", code="infinite_es", tail_index=1.2))
    assert (message.code, message.parameters) == ("infinite_es", {"tail_index": 1.2})
    assert {message} == {"ES is infinite."} and json.dumps(message) == '"ES is infinite."'


@pytest.mark.parametrize("copied", COPIES)
def test_so_does_an_error(copied):
    with pytest.raises(FitError) as raised:
        parse_model("garch").fit([0.01, -0.02] * 10)
    error = copied(raised.value)
    assert (error.code, error.parameters["needed"]) == ("too_few_returns", 100)
    assert error.args == (str(raised.value),) and error.too_short


def test_an_error_that_is_told_again_keeps_its_code():
    with pytest.raises(SettingError, match=r"^ewma: lambda must be") as raised:
        parse_model("ewma:lambda=7")
    assert (raised.value.code, raised.value.parameters) == ("bad_value", {"name": "lambda"})


def test_an_unknown_model_is_answered_with_a_list_of_the_models():
    with pytest.raises(SettingError, match=r"The models are blend, .* and t-copula\.$"):
        parse_model("zzz")


def test_an_error_needs_no_code():
    assert DataError("No prices.").code == "other"
