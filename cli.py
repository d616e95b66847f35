"""The `tailsight` command. What a command does not need, it does not import."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from components.server.process import one_blas_thread

if TYPE_CHECKING:
    from components.site import Site


def _site() -> "Site":
    from pages import SITE

    return SITE


def main(arguments: Sequence[str] | None = None) -> int:
    one_blas_thread()
    from components.commands.run import run

    return run(sys.argv[1:] if arguments is None else arguments, _site)


if __name__ == "__main__":
    sys.exit(main())
