import pytest

from tests.reference import CAC_STUDY, reference_file


@pytest.fixture
def cac(tab):
    """The query string of the CAC 40 study, uploaded as a user would."""
    tab.open("data?source=sample:sp500")
    tab.page.set_input_files("input[type=file]", reference_file("prices/CAC40.csv"))
    tab.page.wait_for_url("**source=upload**")
    chosen = {"source": tab.query["source"][0], **CAC_STUDY}
    return "&".join(f"{key}={value}" for key, value in chosen.items())
