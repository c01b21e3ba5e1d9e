"""The folder in which FreshRoute keeps what it stores for a user."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home_folder() -> Path:
    """`FRESHROUTE_HOME`, or the user's data folder."""
    chosen = os.environ.get("FRESHROUTE_HOME")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("freshroute", appauthor=False)
