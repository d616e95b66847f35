"""The `tailsight` command."""

import sys
from collections.abc import Sequence

from components.commands.run import run


def main(arguments: Sequence[str] | None = None) -> int:
    return run(sys.argv[1:] if arguments is None else arguments)


if __name__ == "__main__":
    sys.exit(main())
