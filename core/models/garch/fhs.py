"""Filtered historical simulation: past shocks, rescaled to today's volatility."""

from dataclasses import dataclass

from core.models.garch.model import Garch
from core.models.garch.tails import TailKind


@dataclass(frozen=True, kw_only=True)
class Fhs(Garch):
    """`Garch` with the GJR equation, whose standardised residuals z are taken as they are.

    VaR = -m + σ q and ES = -m + σ s, with q and s the empirical VaR and ES of -z. Longer horizons
    resample z.

    References
    ----------
    Barone-Adesi, Giannopoulos and Vosper (1999), "VaR without correlations for portfolios of
    derivative securities".
    """

    name = "fhs"
    title = "Filtered historical"

    variance: str = "gjr"
    tail: TailKind = "empirical"
