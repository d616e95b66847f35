"""Loss distributions, one to a file, and runs of them as forecasts."""

from core.distributions.base import Scaled
from core.distributions.empirical import Empirical
from core.distributions.normal import Normal
