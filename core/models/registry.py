"""Every model by name, and the reading of `name:option=value,...`."""

from difflib import get_close_matches

from core.errors import SettingError
from core.models.base import Fit, Model
from core.models.blend import Blend
from core.models.bootstrap import Bootstrap
from core.models.cornish_fisher import CornishFisher
from core.models.ewma import Ewma
from core.models.fhs import Fhs
from core.models.garch import Garch
from core.models.garch_evt import GarchEvt
from core.models.gaussian import Gaussian
from core.models.gbm import Gbm
from core.models.gev import Gev
from core.models.historical import Historical
from core.models.mc_normal import McNormal
from core.models.mc_student import McStudent
from core.models.pot import Pot
from core.models.skew_student import SkewStudent
from core.models.student import Student
from core.models.t_copula import TCopula
from core.models.tail_index import TailIndex
from core.models.weighted_historical import WeightedHistorical
from core.options import Value, quoted
from core.returns import Returns

# In the order of the tables on screen.
_MODEL_TYPES: tuple[type[Model[Fit]], ...] = (
    Blend,
    Historical,
    WeightedHistorical,
    Bootstrap,
    Gaussian,
    Student,
    SkewStudent,
    CornishFisher,
    Ewma,
    Gbm,
    Gev,
    Pot,
    TailIndex,
    Garch,
    Fhs,
    GarchEvt,
    McNormal,
    McStudent,
    TCopula,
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
