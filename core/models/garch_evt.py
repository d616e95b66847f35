"""McNeil and Frey's method: a Pareto tail on the standardised residuals of a GARCH model."""

from dataclasses import dataclass

from core.models.garch import Garch
from core.volatility.tails import TailKind


@dataclass(frozen=True, kw_only=True)
class GarchEvt(Garch):
    name = "garch-evt"
    title = "GARCH-EVT"

    variance: str = "gjr"
    tail: TailKind = "pot"
