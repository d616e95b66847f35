"""How numba kernels are declared.

Kernels are serial and release the GIL. `parallel=True` aborts under threads and dies in a forked
job, so work is spread with `core.numerics.streams` instead.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending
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


def _callee_files(function: Callable[..., Any], found: set[str]) -> set[str]:
    """The files of the kernels that `function` may call, directly or not."""
    for each in function.__globals__.values():
        callee = each.py_func if numba.extending.is_jitted(each) else None
        if callee and (file := callee.__code__.co_filename) not in found:
            found.add(file)
            _callee_files(callee, found)
    return found


@cache
def _digest(file: str) -> str:
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()


def _cached(function: Function, **options: Any) -> Function:
    compiled = numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    # numba watches only the kernel's own file, and after an upgrade would keep a stale callee.
    own = {function.__code__.co_filename}
    if callees := sorted(map(_digest, _callee_files(function, set(own)) - own)):
        index = compiled._cache._cache_file
        index._source_stamp = (index._source_stamp, *callees)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, with strict floating-point order."""
    return _cached(function)


def vector_kernel(function: Function) -> Function:
    """As `kernel`, for loops that gain from reordered sums."""
    return _cached(function, fastmath=_REORDERING)


def inlined_kernel(function: Function) -> Function:
    """As `vector_kernel`, copied into each caller so that constant arguments prune its branches."""
    compile_ = numba.njit(nogil=True, error_model="numpy", fastmath=_REORDERING, forceinline=True)
    return cast(Function, compile_(function))
