import numpy as np
import pytest

from core.measures.risk import estimation_interval
from core.models.historical.plain import Historical
from core.models.historical.weighted import WeightedHistorical
from core.models.registry import parse_model
from tests.reference import sample_returns

RETURNS = sample_returns().values
SLIDING = [
    "historical:window=100",
    "historical:window=100,interpolation=linear",
    "historical:window=330",
    "weighted-historical:lambda=0.8",
    "weighted-historical",
    "weighted-historical:lambda=1",
]


def test_losses_one_to_a_hundred():
    distribution = Historical().fit(-np.arange(1.0, 101)).distribution()
    assert (distribution.quantile(0.95), distribution.expected_shortfall(0.95)) == pytest.approx(
        (95, 98)
    )


def test_linear_interpolation_is_numpys_and_its_cdf_undoes_it():
    distribution, levels = (
        Historical(interpolation="linear").fit(RETURNS).distribution(),
        np.r_[0:1:37j],
    )
    assert distribution.quantile(levels) == pytest.approx(np.quantile(-RETURNS, levels))
    assert distribution.cdf(distribution.quantile(levels)) == pytest.approx(levels, abs=1e-3)
    assert distribution.cdf(np.array([-1.0, 1.0])).tolist() == [0, 1]
    var = np.quantile(-RETURNS, 0.99)
    assert distribution.expected_shortfall(0.99) == pytest.approx(
        var + (-RETURNS - var).clip(0).mean() * 100
    )


@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
def test_age_weights_give_numpys_weighted_quantile(level):
    distribution = WeightedHistorical(decay=0.97).fit(RETURNS).distribution()
    weights = 0.97 ** np.arange(len(RETURNS))[::-1]
    var = np.quantile(-RETURNS, level, weights=weights, method="inverted_cdf")
    excess = np.average((-RETURNS - var).clip(0), weights=weights)
    assert distribution.quantile(level) == var
    assert distribution.expected_shortfall(level) == pytest.approx(var + excess / (1 - level))


@pytest.mark.parametrize("decimals", [3, 12], ids=["ties", "no ties"])
@pytest.mark.parametrize("text", SLIDING)
def test_forecasts_and_advancing_equal_a_refit_each_day(text, decimals):
    model, values = parse_model(text), RETURNS[:460].round(decimals)
    fit, later = model.fit(values[:300]), values[300:]
    forecasts = fit.forecasts(later)
    distributions = [model.fit(values[:day]).distribution() for day in range(300, 460)]
    for level in (0.07, 0.95, 0.99):
        assert forecasts.quantile(level) == pytest.approx(
            [distribution.quantile(level) for distribution in distributions]
        )
        shortfalls = [distribution.expected_shortfall(level) for distribution in distributions]
        assert forecasts.expected_shortfall(level) == pytest.approx(shortfalls)
    levels = [
        distribution.cdf(-value) for distribution, value in zip(distributions, later, strict=True)
    ]
    assert forecasts.cdf(-later) == pytest.approx(levels)

    generator = np.random.default_rng(1)
    days, drawn = np.sort(generator.integers(160, size=300)), generator.random(300)
    expected = [distributions[day].quantile(level) for day, level in zip(days, drawn, strict=True)]
    assert forecasts.quantile_on(days, drawn) == pytest.approx(expected)
    advanced = fit.advance(later[:100]).advance(later[100:-1]).distribution()
    assert advanced.expected_shortfall(0.9) == pytest.approx(
        distributions[-1].expected_shortfall(0.9)
    )


def test_the_whole_sample_stays_put():
    fit = Historical().fit(RETURNS[:500])
    assert set(fit.forecasts(RETURNS[500:]).quantile(0.99)) == {fit.distribution().quantile(0.99)}


def test_doubtful_windows_are_named():
    assert "longer than the sample" in Historical(window=600).fit(RETURNS[:500]).warnings[0]
    stale = np.append(RETURNS[:500], np.zeros(30))
    assert "stale prices" in Historical(window=20).fit(stale).warnings[0]
    assert (
        "Only 2 of the 250" in Historical(window=250).fit(RETURNS).distribution().warnings(0.99)[0]
    )
    aged = WeightedHistorical().fit(RETURNS).distribution(10)
    assert "counts as 99 observations" in aged.warnings(0.99)[0]
    assert aged.warnings(0.8) == ()


def test_the_interval_of_a_thin_tail_reaches_past_the_worst_loss():
    interval = estimation_interval(Historical(window=100).fit(RETURNS), 0.99)
    assert interval.es[1] > -RETURNS[-100:].min()


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("historical:window=4530", 4_530),
        ("historical:window=2000", 2_000),
        ("weighted-historical:lambda=1", 4_530),
    ],
)
def test_the_same_days_give_the_same_interval(text, days):
    returns = RETURNS[:4_530]
    whole = estimation_interval(Historical().fit(returns[-days:]), 0.99)
    assert "large losses cluster" in whole.method
    assert estimation_interval(parse_model(text).fit(returns), 0.99) == whole
