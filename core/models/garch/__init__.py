"""The GARCH family: any mean, variance equation and distribution, under one likelihood.

Models
    `Garch` (model), with its presets `Fhs` (fhs) and `GarchEvt` (evt).
Results
    `GarchFit` (fit), and its `Process` (process): the next day, the term structure and paths.
Model selection
    `select_models` (selection) ranks the variance equations and distributions by BIC.
The parts of a model
    means, variances, innovations, tails and starts. A `Specification` joins them.
Estimation
    estimation runs a search over the likelihood, whose kernels are recursion, densities and
    adjoint. uncertainty gives standard errors, and warnings what to beware of.
Longer horizons
    simulation, which the blend shares, and probe for their intervals.
"""

from core.models.garch.evt import GarchEvt
from core.models.garch.fhs import Fhs
from core.models.garch.fit import GarchFit
from core.models.garch.innovations import INNOVATIONS
from core.models.garch.model import Garch
from core.models.garch.selection import Candidate, ModelSelection
