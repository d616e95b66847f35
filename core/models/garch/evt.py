"""McNeil and Frey's method: a Pareto tail on the standardised residuals of a GARCH model."""

from dataclasses import dataclass

from core.models.garch.model import Garch
from core.models.garch.tails import TailKind


@dataclass(frozen=True, kw_only=True)
class GarchEvt(Garch):
    name = "garch-evt"
    title = "GARCH-EVT"

    variance: str = "gjr"
    tail: TailKind = "pot"
