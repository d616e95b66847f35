from scipy import stats

from pages.classical.gaussian import PAGE
from tests.reference import sample_returns
from tests.shown import Shown


def test_the_cards_show_the_normal_quantile_of_the_training_losses():
    losses = sample_returns().losses[:-500]
    var = stats.norm.ppf(0.975, losses.mean(), losses.std(ddof=1))
    text = Shown(PAGE, "source=sample:sp500&confidence=0.975").text("headline")
    assert f"VaR 97.5%, 1 day {var:.2%}" in text
    assert "On 1 day in 40, expect to lose more than" in text
