"""Runs one command. Bad input ends in one line on stderr and exit status 2."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from components.commands.arguments import parse
from components.commands.backtest import backtest
from components.commands.output import say
from components.commands.prices import prices
from components.commands.risk import risk
from components.commands.storage import cache, prune
from core.errors import TailsightError

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


def _serve(asked: Namespace) -> None:
    from components.server import serve

    serve(asked.host, asked.port)


def _compile(_: Namespace) -> None:
    from components.server import warm_up

    warm_up()


_COMMANDS: dict[str, Callable[[Namespace], None]] = {
    "serve": _serve,
    "prices": prices,
    "risk": risk,
    "backtest": backtest,
    "cache": cache,
    "prune": prune,
    "compile": _compile,
}


def _explain(error: TailsightError) -> str:
    ways = [f"{each.flags} ({each.label})" for each in error.remedies if each.changes]
    return f"{error} Try: {'; '.join(ways)}." if ways else str(error)


def run(arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows has a legacy code page, with no α and no true minus sign.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        asked = parse(arguments)
        _COMMANDS[asked.command](asked)
        sys.stdout.flush()
    except TailsightError as error:
        say(f"tailsight: {_explain(error)}")
        return _BAD_INPUT
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as error:
        say(
            f"tailsight: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}."
        )
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0
