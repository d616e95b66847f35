"""Checks on what the browser sends to a widget's callbacks."""

from typing import Any

from werkzeug.exceptions import BadRequest

# A link to 200 assets, with their columns and weights, takes about a tenth of this.
LONGEST_TEXT = 2**18
MALFORMED = "This is not a request that the page makes. Reload the page."


def text(given: Any) -> str:
    if not isinstance(given, str) or len(given) > LONGEST_TEXT:
        raise BadRequest(MALFORMED)
    return given
