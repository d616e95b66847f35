"""Names for work that are the same in every process, and change when the product does."""

import hashlib
import pickle
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import FunctionType

import numpy as np

import core
from core.market import Returns

_NAME_LENGTH = 40
NAME_PATTERN = f"^[0-9a-f]{{{_NAME_LENGTH}}}$"


@cache
def product_version() -> str:
    """The release, and a digest of the engine's code and libraries, which change between two."""
    digest = hashlib.sha256(repr([version(name) for name in ("numpy", "scipy", "numba")]).encode())
    root = Path(core.__file__).parents[1]
    for path in sorted([*root.glob("core/**/*.py"), *root.glob("data_cache/**/*.py")]):
        digest.update(path.read_bytes())
    return f"{core.__version__}-{digest.hexdigest()[:12]}"


def name_of(value: object) -> str:
    digest = hashlib.sha256(product_version().encode())
    for part in _content(value):
        digest.update(b"%d:%b" % (len(part), part))
    return digest.hexdigest()[:_NAME_LENGTH]


def _content(value: object) -> Iterator[bytes]:
    """Not a pickle of the whole: that would vary with whatever the objects have cached."""
    yield f"{type(value).__module__}.{type(value).__qualname__}".encode()
    if value is None or isinstance(value, str | bytes | int | float | date | np.generic):
        yield repr(value).encode()
    elif isinstance(value, Returns):
        yield value.key.encode()
    elif isinstance(value, type | FunctionType):
        yield f"{value.__module__}.{value.__qualname__}".encode()
    elif isinstance(value, np.ndarray):
        yield from (repr((value.dtype, value.shape)).encode(), value.tobytes())
    elif isinstance(value, tuple | list):
        yield b"%d" % len(value)
        for each in value:
            yield from _content(each)
    elif isinstance(value, frozenset):
        yield from _content(sorted(map(name_of, value)))
    elif isinstance(value, Mapping):
        yield from _content(list(value.items()))
    elif is_dataclass(value):
        yield from _content([getattr(value, each.name) for each in fields(value) if each.compare])
    else:
        yield pickle.dumps(value)
