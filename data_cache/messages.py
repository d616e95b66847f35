"""What Tailsight has to say: English for people, with a code and parameters for programs."""

from collections.abc import Iterable
from typing import Any, Self


class Message(str):
    """A warning, an error or a reason. It is its own English text, and usable as any string.

    Parameters
    ----------
    text
        What people read. It may be reworded in any release.
    code
        What happened, such as "infinite_es". A released code keeps its meaning.
    **parameters
        The figures and names that the text gives, as plain values.
    """

    code: str
    parameters: dict[str, Any]

    def __new__(cls, text: str, /, *, code: str, **parameters: Any) -> Self:
        message = super().__new__(cls, text)
        message.code, message.parameters = code, parameters
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, str]]:
        return (str(self),), {"code": self.code}

    def reworded(self, text: str, /, **parameters: Any) -> "Message":
        """The same event in other words, as when it is said of one asset among several."""
        return Message(text, code=self.code, **self.parameters | parameters)


def shortened(text: object, most: int = 40) -> str:
    """A user's text on one line, without control characters, at a length fit for a message."""
    words = "".join(c if c.isprintable() else " " for c in str(text)[: 10 * most]).split()
    line = " ".join(words)
    return line if len(line) <= most else line[:most] + "…"


def quoted(text: object) -> str:
    return f"'{shortened(text)}'"


def plural(count: float, one: str, several: str = "") -> str:
    """The form that suits `count`: "day" or "days", or with both given, "is" or "are"."""
    return one if count == 1 else several or f"{one}s"


def counted(count: int, one: str, several: str = "") -> str:
    """Such as "1 day" or "1,250 days"."""
    return f"{count:,} {plural(count, one, several)}"


def listed(items: Iterable[object], most: int | None = 4, last: str = "and") -> str:
    """Such as "A, B and C", or past `most`, "A, B, C, D and 7 more"."""
    words = [str(item) for item in items]
    if most is not None and len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted_list(names: Iterable[object], most: int | None = 4) -> str:
    """Such as "'A', 'B' and 'C'"."""
    return listed(map(quoted, names), most)


def either(choices: Iterable[object]) -> str:
    """Such as "A, B or C"."""
    return listed(choices, None, "or")
