"""The outcome of a statistical test, in figures and in words."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

Tone: TypeAlias = Literal["good", "warn", "bad", "neutral"]

SIGNIFICANCE = 0.05


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A test's result. Without a statistic, `verdict` says why the test does not apply."""

    name: str
    verdict: str
    statistic: float | None = None
    p_value: float | None = None
    tone: Tone = "neutral"

    @property
    def rejected(self) -> bool:
        return self.p_value is not None and self.p_value < SIGNIFICANCE

    @classmethod
    def judged(
        cls,
        name: str,
        statistic: float,
        p_value: float,
        *,
        rejected: str,
        kept: str,
        tones: tuple[Tone, Tone] = ("bad", "good"),
    ) -> Self:
        """An outcome worded for whichever side of 5% `p_value` is on. `tones`: rejected, kept."""
        verdict, tone = (rejected, tones[0]) if p_value < SIGNIFICANCE else (kept, tones[1])
        return cls(
            name=name,
            verdict=verdict,
            statistic=float(statistic),
            p_value=float(p_value),
            tone=tone,
        )
