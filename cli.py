"""A released path: `python cli.py` and `cli:main`. The command lives in `tailsight.cli`."""

import sys

from tailsight.cli import main

if __name__ == "__main__":
    sys.exit(main())
