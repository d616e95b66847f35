import numpy as np
import pytest

from core.statistics.dependence import design_effect


def test_independent_losses_are_seldom_taken_for_clustered():
    samples = np.random.default_rng(1).standard_t(4, (200, 1_000))
    assert np.mean([design_effect(losses) > 1 for losses in samples]) < 0.1


@pytest.mark.parametrize("copies", [2, 5, 10])
def test_repeating_each_loss_multiplies_the_variance_by_the_copies(copies):
    losses = np.repeat(np.random.default_rng(copies).standard_normal(50_000), copies)
    assert design_effect(losses) == pytest.approx(copies, rel=0.2)


@pytest.mark.parametrize("losses", [np.zeros(500), np.arange(10.0)])
def test_a_flat_or_tiny_sample_shows_no_clusters(losses):
    assert design_effect(losses) == 1
