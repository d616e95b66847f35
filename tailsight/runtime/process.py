"""Settings of a whole process, which suit one that answers many users from threads."""

import ctypes
import gc
import logging
import os
import sys
from contextlib import nullcontext, suppress
from functools import cached_property

# Our matrices are small, and BLAS's idle threads spin. These count only before NumPy is imported.
ONE_BLAS_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
LOG_FORMAT = "%(asctime)s %(levelname)s [%(process)d] %(message)s"

_M_ARENA_MAX = -8


def log_plainly() -> None:
    logging.basicConfig(format=LOG_FORMAT, datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("tailsight").setLevel(logging.INFO)


def one_blas_thread() -> None:
    for name, value in ONE_BLAS_THREAD.items():
        os.environ.setdefault(name, value)


def before_loading() -> None:
    one_blas_thread()
    log_plainly()
    # A request needs the GIL back after each kernel and each read; the default wait is 5 ms.
    sys.setswitchinterval(0.001)
    if sys.platform == "linux":
        # glibc would give each thread a heap of its own, and each would grow to its own peak.
        with suppress(AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)


def after_loading() -> None:
    _unlock_cached_properties()
    # Or every full collection would walk all the libraries' objects, in the middle of a drag.
    gc.freeze()


def _unlock_cached_properties() -> None:
    """Python 3.11 has one lock for all of a property's instances: users would queue behind it."""
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in ("components", "core", "data_cache", "pages", "tailsight"):
            kinds = [each for each in vars(module).values() if isinstance(each, type)]
            for member in (each for kind in kinds for each in vars(kind).values()):
                if isinstance(member, cached_property) and hasattr(member, "lock"):
                    member.lock = nullcontext()


def give_way_to_the_web() -> None:
    if hasattr(os, "nice"):
        os.nice(5)
    else:
        import psutil

        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
