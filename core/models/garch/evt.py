"""McNeil and Frey's method: a Pareto tail on the standardised residuals of a GARCH model."""

from dataclasses import dataclass

from core.models.garch.model import Garch
from core.models.garch.tails import TailKind


@dataclass(frozen=True, kw_only=True)
class GarchEvt(Garch):
    """`Garch` with the GJR equation, and a Pareto tail on the worst tenth of its residuals z.

    VaR = -m + σ q and ES = -m + σ s, with q and s from peaks over threshold on -z.

    References
    ----------
    McNeil and Frey (2000), "Estimation of tail-related risk measures for heteroscedastic financial
    time series: an extreme value approach".
    """

    name = "garch-evt"
    title = "GARCH-EVT"

    variance: str = "gjr"
    tail: TailKind = "pot"
