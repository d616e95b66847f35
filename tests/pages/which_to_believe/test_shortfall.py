"""The Expected Shortfall page, as a browser sets it."""

import pytest

pytestmark = pytest.mark.browser


def test_a_space_parts_the_name_of_the_model_from_its_sentence(tab):
    tab.open("/shortfall?source=sample:sp500&focus=gaussian")
    assert "Gaussian. On " in tab.text("headline")
