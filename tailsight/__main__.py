"""`python -m tailsight`."""

import sys

from tailsight.cli import main

sys.exit(main())
