"""Imported once by the process that jobs are forked from, so that each starts at once."""

from importlib import import_module

from numba.core.registry import cpu_target

for _module in ("tailsight.jobs.local", "core.analysis.study", "scipy.linalg", "scipy.optimize"):
    import_module(_module)
# What numba would otherwise do before it loaded the first kernel.
cpu_target.target_context.refresh()
