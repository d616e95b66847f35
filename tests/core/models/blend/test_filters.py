import numpy as np
import pytest
from arch.univariate import SkewStudent as ArchSkewStudent
from scipy import optimize

from core.models.blend import filters
from core.models.blend.estimation import BlendSample
from core.models.blend.members import MEMBERS
from tests.reference import sample_returns

each_member = pytest.mark.parametrize("member", MEMBERS, ids=lambda member: member.name)


def run(form, weights, shocks):
    volatilities = np.empty(len(shocks) + 1)
    state = np.full(2, filters.dispersion_of(form, 0.0))
    filters.run(form, np.array(weights), state, np.array(shocks), volatilities)
    return volatilities


def test_the_squared_member_without_a_slow_part_is_gjr_garch():
    shocks = np.random.default_rng(1).standard_normal(300)
    size, sign, memory = 0.08, 0.03, 0.95
    variances = [1.0]
    for shock in shocks:
        news = (size - sign + 2 * sign * (shock < 0)) * shock**2
        variances.append(1 - memory + news + (memory - size) * variances[-1])
    ours = run(filters.SQUARED, [0, 0, size, 0, sign, 0.995, memory], shocks)
    np.testing.assert_allclose(ours**2, variances, rtol=1e-12)


def test_a_jump_moves_the_score_member_least_and_a_bad_tick_no_more_than_ten_deviations():
    weights = [0, 0.02, 0.05, 0, 0, 0.995, 0.9]
    score, absolute, squared = (run(each.form, weights, [-10.0])[1] for each in MEMBERS)
    assert 1 < score < absolute < squared
    assert run(filters.SQUARED, weights, [-1e6])[1] == squared
    assert run(filters.ABSOLUTE, weights, [-1e6])[1] == absolute


@each_member
def test_volatility_stays_positive_through_huge_gains(member):
    volatilities = run(member.form, [0, 0, 0, 0.2, 0.4, 0.995, 0.9], np.full(50, 30.0))
    assert (volatilities > 0).all()


@each_member
def test_the_gradient_matches_differences_where_the_cap_and_the_floor_bind(member):
    sample = BlendSample(sample_returns()[:800])
    sample.shocks[[100, 300]] = -40, 9
    posterior = sample.filter(member).posterior()
    point = np.array([0.1, 0.02, 0.03, 0.03, 0.12, 0.2, -0.1])
    differences = [
        (posterior.evaluate(point + nudge)[0] - posterior.evaluate(point - nudge)[0]) / 2e-7
        for nudge in 1e-7 * np.eye(len(point))
    ]
    np.testing.assert_allclose(posterior.evaluate(point)[1], differences, rtol=1e-4, atol=1e-3)


@each_member
def test_the_mode_is_the_one_scipy_finds_with_archs_density(member):
    sample = BlendSample(sample_returns()[:1000])
    own = sample.filter(member)
    posterior, prior = own.posterior(), own.posterior().prior
    deviations = prior.precisions**-0.5

    def cost(steps):
        point = prior.limited(prior.means + steps * deviations)
        variances = own.follow(point[:-2])[2][:-1] ** 2
        distribution = [1 / point[-2], point[-1]]
        return steps @ steps / 2 - ArchSkewStudent().loglikelihood(
            distribution, sample.shocks, variances
        )

    best = optimize.minimize(cost, np.zeros(len(deviations)), method="SLSQP")
    assert posterior.mode().value == pytest.approx(-best.fun, abs=0.01)
