"""What the browser may send to a callback. Anything else is answered with a plain 400."""

from typing import Annotated, Self, TypeAlias, TypeVar

from pydantic import AfterValidator, BaseModel, Field, ValidationError
from werkzeug.exceptions import BadRequest

Item = TypeVar("Item")

MALFORMED = "This is not a request that the page makes. Reload the page."
# A link to 200 assets, with their columns and weights, takes about a tenth of this.
_LONGEST_TEXT = 2**18
_BOUNDED = Field(max_length=2_000, fail_fast=True)

# Measured after `str`, since pydantic's own measure refuses half an emoji, which a box can hold.
String: TypeAlias = Annotated[str, AfterValidator(str), Field(max_length=_LONGEST_TEXT)]
Scalar: TypeAlias = String | bool | int | float | None
List: TypeAlias = Annotated[list[Item], _BOUNDED]
Map: TypeAlias = Annotated[dict[str, Item], _BOUNDED]


class Body(BaseModel, strict=True):
    """A JSON object from the browser."""

    @classmethod
    def checked(cls, given: object) -> Self:
        try:
            return cls.model_validate(given)
        except ValidationError:
            raise BadRequest(MALFORMED) from None


class _String(Body):
    text: String


def text(given: object) -> str:
    return _String.checked({"text": given}).text
