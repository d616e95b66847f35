"""Writes the validation page: `python -m benchmarks.validation docs/validation.md`."""

import sys
from importlib import import_module
from pathlib import Path

from benchmarks.validation import TOPICS
from benchmarks.validation.check import Check

_OPENING = """# Validation

Each outside figure stands beside ours. `make validation` writes this page, and the tests run the
same checks. Both need the reference data: vendors' price series, which may not be redistributed,
found through `TAILSIGHT_REFERENCE_DATA`.

| Figures | Come from |
|---|---|
| CAC 40, EuStockMarkets, Danish fire losses, three stocks | NumPy, SciPy 1.17, statsmodels 0.15 and arch 9.0, run apart from Tailsight |
| DEM/GBP GARCH | Fiorentini, Calzolari and Panattoni (1996), as the tsgarch and rugarch packages list it |
| DEM/GBP EGARCH, Nikkei APARCH | The benchmarks listed by rugarch, and by tsgarch after Laurent |
| Backtests on 1,043 days | The examples of MATLAB's `varbacktest`, recomputed from their counts |

The CAC 40 study uses prices from 2008-10-15 to 2024-06-10, log returns, a split on 2022-07-27 and
α = 99%. A 2025 study of that sample prints three figures that are not a daily 99% VaR:

| Model | Printed | Ours | Why |
|---|---|---|---|
| `skew-student` | 0.074 | 0.0417 | The printed parameters are not the likelihood's maximum. |
| `gev` | 0.081 | 0.0351 | 0.081 is the 99% quantile of the monthly maximum: a loss seen once in 100 months. |
| `pot:threshold=0.015` | 0.064 | 0.0409 | The daily quantile needs the share of days beyond the threshold. |

Where no tolerance is given, ours must round to the digits shown.
"""  # noqa: E501


def _row(check: Check) -> str:
    allowed = ""
    if check.relative or check.absolute:
        allowed = f"{check.relative:.2%}" if check.relative else f"{check.absolute:g}"
    digits = check.decimals + (check.decimals > 0 or not float(check.ours).is_integer())
    cells = [check.what, check.expected, f"{check.ours:.{digits}f}", allowed]
    return f"| {' | '.join(cells)} | {'yes' if check.passed else '**no**'} |"


def main(target: str) -> int:
    lines, failures = [_OPENING], 0
    for topic in (import_module(f"benchmarks.validation.{name}") for name in TOPICS):
        checks = list(topic.checks())
        failures += sum(not check.passed for check in checks)
        lines += [f"## {topic.TITLE}\n", "| Figure | Outside | Ours | Tolerance | Agrees |"]
        lines += ["|---|--:|--:|--:|---|", *map(_row, checks), ""]
    Path(target).write_text("\n".join(lines), encoding="utf-8")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
