"""Filtered historical simulation: past shocks, rescaled to today's volatility."""

from dataclasses import dataclass

from core.models.garch import Garch
from core.volatility.tails import TailKind


@dataclass(frozen=True, kw_only=True)
class Fhs(Garch):
    name = "fhs"
    title = "Filtered historical"

    variance: str = "gjr"
    tail: TailKind = "empirical"
