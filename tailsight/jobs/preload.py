"""Imported once by the process that jobs are forked from, so that each starts at once."""

from importlib import import_module

import numba

for _module in ("tailsight.jobs.local", "scipy.linalg", "scipy.optimize"):
    import_module(_module)
# numba sets itself up on its first kernel, which would cost every job 0.3 s.
numba.njit(lambda: None)()
