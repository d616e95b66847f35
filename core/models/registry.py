"""Every model by name, and the reading of `name:option=value,...`."""

from difflib import get_close_matches

from core.errors import SettingError
from core.market.returns import Returns
from core.messages import listed, quoted
from core.models.base import Fit, Model
from core.models.blend.model import Blend
from core.models.extremes.gev import Gev
from core.models.extremes.pot import Pot
from core.models.extremes.tail_index import TailIndex
from core.models.garch.evt import GarchEvt
from core.models.garch.fhs import Fhs
from core.models.garch.model import Garch
from core.models.historical.bootstrap import Bootstrap
from core.models.historical.plain import Historical
from core.models.historical.weighted import WeightedHistorical
from core.models.multivariate.normal import McNormal
from core.models.multivariate.student import McStudent
from core.models.multivariate.t_copula import TCopula
from core.models.parametric.cornish_fisher import CornishFisher
from core.models.parametric.ewma import Ewma
from core.models.parametric.gaussian import Gaussian
from core.models.parametric.gbm import Gbm
from core.models.parametric.student import IidSkewStudent, IidStudent
from core.options import Value

# In the order of the tables on screen.
_MODEL_TYPES: tuple[type[Model[Fit]], ...] = (
    Blend,
    Historical,
    WeightedHistorical,
    Bootstrap,
    Gaussian,
    IidStudent,
    IidSkewStudent,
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
    """The model that a text names.

    Parameters
    ----------
    text
        `name` or `name:option=value,option=value`, such as "garch:variance=gjr". A `Model` is
        returned as it is.
    """
    if isinstance(text, Model):
        return text
    name, _, written = (part.strip() for part in text.partition(":"))
    if name.lower() not in MODELS:
        close = get_close_matches(name.lower()[:40], MODELS, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"The models are {listed(MODELS, None)}."
        raise SettingError(
            f"There is no model {quoted(name)}. {hint}", code="unknown_model", name=name
        )
    changes: dict[str, Value] = {}
    for pair in filter(str.strip, written.split(",")):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise SettingError(
                f"{name}: write each option as name=value, not {quoted(pair)}.",
                code="malformed_option",
            )
        if key.lower() in changes:
            raise SettingError(
                f"{name}: the option {quoted(key)} is given twice.",
                code="repeated_option",
                name=key,
            )
        changes[key.lower()] = value
    return MODELS[name.lower()]().with_options(changes)


def models_for(returns: Returns) -> list[Model[Fit]]:
    """Every model that applies to these returns, with its default options."""
    return [model() for model in _MODEL_TYPES if model.applies_to(returns)]
