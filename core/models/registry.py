"""Every model by name, and the reading of `name:option=value,...`."""

from difflib import get_close_matches
from importlib import import_module
from importlib.util import find_spec

from core.errors import SettingError
from core.models.base import Fit, Model
from core.options import Value, quoted
from core.returns import Returns

# In the order of the tables on screen.
_PLACES = """blend.Blend historical.Historical weighted_historical.WeightedHistorical
bootstrap.Bootstrap gaussian.Gaussian student.Student skew_student.SkewStudent
cornish_fisher.CornishFisher ewma.Ewma gbm.Gbm gev.Gev pot.Pot tail_index.TailIndex garch.Garch
fhs.Fhs garch_evt.GarchEvt mc_normal.McNormal mc_student.McStudent t_copula.TCopula"""
_MODEL_TYPES: tuple[type[Model[Fit]], ...] = tuple(
    getattr(import_module(f"core.models.{module}"), name)
    for module, name in (place.split(".") for place in _PLACES.split())
    if find_spec(f"core.models.{module}")
)
MODELS = {model.name: model for model in _MODEL_TYPES}


def parse_model(text: str | Model[Fit]) -> Model[Fit]:
    """The model written as `name` or `name:option=value,option=value`."""
    if isinstance(text, Model):
        return text
    name, _, written = (part.strip() for part in text.partition(":"))
    if name.lower() not in MODELS:
        close = get_close_matches(name.lower()[:40], MODELS, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"The models are {', '.join(MODELS)}."
        raise SettingError(f"There is no model {quoted(name)}. {hint}")
    changes: dict[str, Value] = {}
    for pair in filter(str.strip, written.split(",")):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise SettingError(f"{name}: write each option as name=value, not {quoted(pair)}.")
        if key.lower() in changes:
            raise SettingError(f"{name}: the option {quoted(key)} is given twice.")
        changes[key.lower()] = value
    return MODELS[name.lower()]().with_options(changes)


def models_for(returns: Returns) -> list[Model[Fit]]:
    """Every model that applies to these returns, with its default options."""
    return [model() for model in _MODEL_TYPES if model.applies_to(returns)]
