"""Where Tailsight keeps what it stores."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    """TAILSIGHT_DATA_DIR, or else the user's data folder."""
    folder = os.environ.get("TAILSIGHT_DATA_DIR") or user_data_path("tailsight", False)
    return Path(folder).expanduser().absolute()
