"""`tailsight cache` and `tailsight prune`."""

from argparse import Namespace

from components.ui.blocks import Column
from components.ui.formats import COUNT
from core.analysis import cached_tickers, prune_uploads, refresh
from core.messages import counted
from tailsight.cli.output import print_table


def cache(asked: Namespace) -> None:
    if asked.refresh:
        refresh(asked.refresh)
    columns = [*map(Column, ("Ticker", "Name", "From", "To")), Column("Prices", COUNT)]
    rows = ([c.ticker, c.name, c.first, c.last, c.rows, c.age] for c in cached_tickers())
    print_table([*columns, Column("Age")], rows)


def prune(asked: Namespace) -> None:
    print(f"Deleted {counted(prune_uploads(asked.older_than), 'upload')}.")
