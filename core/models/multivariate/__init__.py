"""Monte Carlo of several assets: normal, Student and the t-copula."""

from core.models.multivariate.elliptical import LOWEST_NU
from core.models.multivariate.monte_carlo import MonteCarlo, MonteCarloFit
from core.models.multivariate.normal import McNormal
from core.models.multivariate.pairs import Pair
from core.models.multivariate.simulation import PRECISION
from core.models.multivariate.student import McStudent
from core.models.multivariate.t_copula import TCopula
