"""Filtered historical simulation: past shocks, rescaled to today's volatility."""

from dataclasses import dataclass

from core.models.garch.model import Garch
from core.models.garch.tails import TailKind


@dataclass(frozen=True, kw_only=True)
class Fhs(Garch):
    name = "fhs"
    title = "Filtered historical"

    variance: str = "gjr"
    tail: TailKind = "empirical"
