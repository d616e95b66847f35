"""Runs one command. Bad input ends in one line on stderr and exit status 2."""

from __future__ import annotations

import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from components.commands.arguments import parse
from components.commands.backtest import backtest
from components.commands.output import say
from components.commands.prices import prices
from components.commands.risk import risk
from components.commands.storage import cache, prune
from components.server import serve, warm_up
from core.errors import TailsightError

if TYPE_CHECKING:
    from components.site import Site

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141
_ON_THE_ENGINE: dict[str, Callable[[Namespace], None]] = {
    "prices": prices,
    "risk": risk,
    "backtest": backtest,
    "cache": cache,
    "prune": prune,
}


def _dispatch(asked: Namespace, load_site: Callable[[], Site]) -> None:
    if asked.command == "serve":
        serve(asked.host, asked.port)
    elif asked.command == "compile":
        warm_up()
    elif asked.command == "report":
        from components.commands.report import report

        report(asked, load_site)
    else:
        _ON_THE_ENGINE[asked.command](asked)


def _explain(error: TailsightError) -> str:
    ways = [f"{each.flags} ({each.label})" for each in error.remedies if each.changes]
    return f"{error} Try: {'; '.join(ways)}." if ways else str(error)


def run(arguments: Sequence[str], load_site: Callable[[], Site]) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows has a legacy code page, with no α and no true minus sign.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        _dispatch(parse(arguments), load_site)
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
