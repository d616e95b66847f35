"""Runs one command. Bad input ends in one line on stderr and exit status 2."""

from __future__ import annotations

import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from components.commands.arguments import parse
from components.commands.backtest import backtest
from components.commands.output import say
from components.commands.prices import prices
from components.commands.risk import risk
from components.commands.storage import cache, prune
from core.errors import TailsightError

if TYPE_CHECKING:
    from flask import Flask

    from components.site import Site

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141
_ON_THE_ENGINE: dict[str, Callable[[Namespace], None]] = {
    "prices": prices,
    "risk": risk,
    "backtest": backtest,
    "cache": cache,
    "prune": prune,
}


@dataclass(frozen=True)
class Product:
    """Loaders for the parts that take a second to import, and that most commands never need."""

    site: Callable[[], Site]
    server: Callable[[], Flask]


def _dispatch(asked: Namespace, product: Product) -> None:
    if asked.command == "serve":
        from components.server.standalone import serve

        serve(product.server, asked.host, asked.port)
    elif asked.command == "compile":
        from components.server.warming import warm_up

        warm_up(product.site())
    elif asked.command == "report":
        from components.commands.report import report

        report(asked, product.site)
    else:
        _ON_THE_ENGINE[asked.command](asked)


def _explain(error: TailsightError) -> str:
    ways = [
        each.flags if each.label in each.flags else f"{each.flags} ({each.label})"
        for each in error.remedies
        if each.changes
    ]
    return f"{error} Try: {'; '.join(ways)}." if ways else str(error)


def run(arguments: Sequence[str], product: Product) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows has a legacy code page, with no α and no true minus sign.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        _dispatch(parse(arguments), product)
        sys.stdout.flush()
    except TailsightError as error:
        say(f"tailsight: {_explain(error)}")
        return _BAD_INPUT
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"tailsight: {place}{error.strerror or error}.")
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0
