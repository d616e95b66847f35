"""Hooks that a user's subclass may override by the name that they were released with."""

from typing import Any, ClassVar


class ReleasedHooks:
    """Whichever name a class defines, both stand for it."""

    # Today's name, by the released one.
    _renamed: ClassVar[dict[str, str]]

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for old, new in cls._renamed.items():
            if old in vars(cls):
                setattr(cls, new, vars(cls)[old])
            elif new in vars(cls):
                setattr(cls, old, vars(cls)[new])
