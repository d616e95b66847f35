"""Tailsight's public API, which docs/api.md describes: `tailsight.Analysis("sample:sp500")`.

The names load on first use: a server must set its process up before NumPy is imported.
"""

from typing import TYPE_CHECKING

import core
from core import __version__ as __version__

if TYPE_CHECKING:
    from core.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        try:
            return core.__getattr__(name)
        except AttributeError:
            raise AttributeError(f"module 'tailsight' has no attribute {name!r}") from None

    __dir__ = core.__dir__
