"""The `tailsight` command. What a command does not need, it does not import."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from components.server.process import one_blas_thread

if TYPE_CHECKING:
    from flask import Flask

    from components.site import Site


def _site() -> "Site":
    from pages import SITE

    return SITE


def _server() -> "Flask":
    from app import server

    return server


def main(arguments: Sequence[str] | None = None) -> int:
    one_blas_thread()
    from components.commands.run import Product, run

    return run(sys.argv[1:] if arguments is None else arguments, Product(_site, _server))


if __name__ == "__main__":
    sys.exit(main())
