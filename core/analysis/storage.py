"""What is kept between runs: Yahoo's prices and uploaded files."""

from collections.abc import Sequence

from core.errors import bad_value
from data_cache import fetching
from data_cache.files.reader import require_table
from data_cache.limits import MAX_ASSETS
from data_cache.sources import as_ticker
from data_cache.store import uploads

_SHORTEST_SECRET = 16


def refresh(tickers: Sequence[str]) -> None:
    """Downloads them again now. A failure raises `DataError` and leaves the cache as it was."""
    fetching.refresh([as_ticker(each) for each in tickers[:MAX_ASSETS]])


def _secret(owner: object) -> str:
    if not isinstance(owner, str) or len(owner) < _SHORTEST_SECRET:
        text = f"An upload's owner is a secret of {_SHORTEST_SECRET} characters or more."
        raise bad_value("owner", text)
    return owner


def save_upload(name: str, content: bytes, owner: str) -> str:
    """Keeps a file and returns its source. Only `owner` can list or delete it."""
    require_table(name, content)
    return uploads.save(name, content, _secret(owner))


def uploads_of(owner: str) -> list[uploads.Upload]:
    return uploads.owned_by(_secret(owner))


def delete_upload(source: str, owner: str) -> None:
    uploads.delete(source.removeprefix("upload:"), _secret(owner))


def prune_uploads(older_than_days: float) -> int:
    """Deletes the files that nobody has uploaded in that time, and returns their number."""
    if not older_than_days >= 0:
        raise bad_value("older_than", f"The age must be zero days or more, not {older_than_days}.")
    return uploads.prune(older_than_days)
