"""Where gbsflow keeps things."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def home() -> Path:
    """The state folder: runs, and the private server's store."""
    return Path(os.environ.get("GBSFLOW_HOME") or ".gbsflow").expanduser().resolve()


def cache() -> Path:
    """The folder for downloads, which all of a user's homes share."""
    return Path(os.environ.get("GBSFLOW_CACHE") or user_cache_path("gbsflow")).expanduser().resolve()
