"""One outside figure beside ours."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """Without a `relative` tolerance, ours must round to the digits of `expected`."""

    what: str
    expected: str
    ours: float
    relative: float | None = None
    absolute: float | None = None

    @property
    def decimals(self) -> int:
        return len(self.expected.partition(".")[2])

    @property
    def tolerance(self) -> float:
        rounding = 0.5000001 * 10.0**-self.decimals
        return max(rounding, self.absolute or 0, (self.relative or 0) * abs(float(self.expected)))

    @property
    def passed(self) -> bool:
        return abs(self.ours - float(self.expected)) <= self.tolerance
