"""Distributions with a few parameters: normal, Student, Cornish-Fisher, EWMA, Black-Scholes."""

from core.models.parametric.cornish_fisher import CornishFisher
from core.models.parametric.ewma import Ewma
from core.models.parametric.gaussian import Gaussian
from core.models.parametric.gbm import Gbm
from core.models.parametric.student import IidSkewStudent, IidStudent
