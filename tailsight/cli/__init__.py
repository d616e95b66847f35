"""The `tailsight` command. What a command does not need, it does not import."""

import sys
from collections.abc import Sequence

from tailsight.runtime.process import one_blas_thread


def main(arguments: Sequence[str] | None = None) -> int:
    one_blas_thread()
    from tailsight.cli.run import run

    return run(sys.argv[1:] if arguments is None else arguments)
