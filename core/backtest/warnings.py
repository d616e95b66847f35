"""Forecasts that went wrong between two fits, where no fit's own warnings could show it."""

from collections.abc import Iterator

import numpy as np

from core.numerics.arrays import Days, Flags, Floats

# Beside the walk's median. The crash of 1987 took a sound GARCH forecast to about ten times it.
_COLLAPSED, _EXPLODED = 10, 25


def forecast_doubts(days: Days, var: Floats, es: Floats) -> Iterator[str]:
    def where(flags: Flags) -> str:
        count = np.count_nonzero(flags)
        return f"in {count:,} of the {len(days):,} forecasts, first for {days[flags.argmax()]}"

    finite = np.isfinite(es)
    if not finite.all():
        yield f"ES is infinite {where(~finite)}, so it can be neither scored nor tested."
    if (es <= 0).any():
        yield f"ES is not positive {where(es <= 0)}, so it can be neither scored nor tested."
    elif (var < 0).any():
        yield f"The VaR is negative {where(var < 0)}: even at this level the model expects a gain."
    usual = float(np.median(es[finite])) if finite.any() else 0.0
    # An ES runs away as ξ nears 1, with nothing broken, so explosions are judged by the VaR.
    wild = (es < usual / _COLLAPSED) | (var > usual * _EXPLODED)
    if usual > 0 and wild.any():
        yield (
            f"Risk falls under 1/{_COLLAPSED} of its usual size, or passes {_EXPLODED} times it, "
            f"{where(wild)}. Check the prices there for stale or wild ones. If they are sound, "
            "the model broke down: refit it more often, on more data, or choose a simpler one."
        )
