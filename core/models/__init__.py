"""The base of every model, the registry, and a folder for each family."""

from core.models.base import Fit, Model
from core.models.registry import MODELS, parse_model
