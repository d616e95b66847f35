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
    # Exact or simulated, where `p_value` is a large-sample approximation. It decides the verdict.
    exact_p_value: float | None = None
    tone: Tone = "neutral"
    # The regulation that the verdict applies, if any.
    rules: str = ""

    @property
    def text(self) -> str:
        """The verdict as people read it."""
        return f"{self.verdict} ({self.rules})" if self.rules else self.verdict

    @property
    def deciding_p_value(self) -> float | None:
        return self.p_value if self.exact_p_value is None else self.exact_p_value

    @property
    def rejected(self) -> bool:
        return self.deciding_p_value is not None and self.deciding_p_value < SIGNIFICANCE

    @classmethod
    def inapplicable(cls, name: str, reason: str) -> Self:
        return cls(name=name, verdict=f"Does not apply: {reason}")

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
        exact_p_value: float | None = None,
    ) -> Self:
        """An outcome worded for whichever side of 5% `p_value` is on. `tones`: rejected, kept."""
        deciding = p_value if exact_p_value is None else exact_p_value
        verdict, tone = (rejected, tones[0]) if deciding < SIGNIFICANCE else (kept, tones[1])
        return cls(
            name=name,
            verdict=verdict,
            statistic=float(statistic),
            p_value=float(p_value),
            exact_p_value=None if exact_p_value is None else float(exact_p_value),
            tone=tone,
        )
