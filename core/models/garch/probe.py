"""How a simulated loss would change with the parameters, from a few paths that stay the same."""

import numpy as np
from scipy import special

from core.distributions.base import LossDistribution
from core.market.returns import as_loss
from core.models.garch.process import Process

_DRAWS, _FEWEST_PATHS = 30_000, 400
# A distribution is read at these normal scores, and between them by straight lines.
_KNOTS, _GRID = np.linspace(-4, 4, 49), np.linspace(-4, 4, 1_025)
_PROBABILITIES = special.ndtr(_KNOTS)
# The range of the ordered losses that stands for the tail. The very worst are too erratic.
_TAIL = (0.98, 0.998)


class Probe:
    """Every process and distribution meets the same random numbers, so chance cancels out."""

    def __init__(self, horizon: int, generator: np.random.Generator) -> None:
        scores = generator.standard_normal((horizon, max(_DRAWS // horizon, _FEWEST_PATHS)))
        self._cells = np.rint(np.interp(scores, _GRID, np.arange(len(_GRID)))).astype(np.intp)

    def measure(self, process: Process, distribution: LossDistribution) -> tuple[float, float]:
        """The loss's middle, and how far past it the tail lies. `distribution` is standardised."""
        on_grid = np.interp(_GRID, _KNOTS, distribution.quantile(_PROBABILITIES))
        innovations = as_loss(on_grid).take(self._cells)
        count = innovations.shape[1]
        losses = as_loss(process.paths(count).step(innovations).sum(axis=0))
        low, high = (int(share * count) for share in _TAIL)
        losses.partition([low, high])
        middle = float(losses[:low].mean())
        return middle, float(losses[low:high].mean()) - middle
