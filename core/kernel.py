"""How numba kernels are declared.

Kernels are serial and release the GIL. `parallel=True` aborts under threads and dies in a forked
job, so work is spread with `core.simulation.chunks` instead.
"""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Lets sums be reordered, and so vectorised, while NaN and infinity keep their meaning.
_REORDERING = {"reassoc", "contract", "arcp", "nsz"}


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _cache_folder() -> str:
    """Where compiled kernels go; empty means beside the source. numba raises if it has nowhere."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    if chosen and _writable(Path(chosen)):
        return chosen
    if _writable(Path(__file__).parent / "__pycache__"):
        return ""
    folders = [platformdirs.user_cache_path("tailsight")]
    if data_folder := os.environ.get("TAILSIGHT_DATA_DIR"):
        folders.append(Path(data_folder))
    for folder in folders:
        if _writable(folder / "kernels"):
            return str(folder / "kernels")
    return tempfile.mkdtemp(prefix="tailsight-kernels-")


# numba re-reads its settings from the environment before each compilation.
os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = _cache_folder()


def kernel(function: Function) -> Function:
    """Compile `function` on first use, with strict floating-point order."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def vector_kernel(function: Function) -> Function:
    """As `kernel`, for loops that gain from reordered sums."""
    compile_ = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=_REORDERING)
    return cast(Function, compile_(function))


def inlined_kernel(function: Function) -> Function:
    """As `vector_kernel`, copied into each caller so that constant arguments prune its branches."""
    compile_ = numba.njit(nogil=True, error_model="numpy", fastmath=_REORDERING, forceinline=True)
    return cast(Function, compile_(function))
