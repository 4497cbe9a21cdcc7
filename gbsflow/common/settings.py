"""Where gbsflow keeps things."""

import os
import tomllib
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from gbsflow.errors import UsageError


def home() -> Path:
    """The state folder: runs, and the private server's store."""
    folder = os.environ.get("GBSFLOW_HOME") or ".gbsflow"
    if "://" in folder:
        raise UsageError(
            "GBSFLOW_HOME is a local folder. To share runs through a URL, set GBSFLOW_STATE to it."
        )
    return Path(folder).expanduser().resolve()


def shared_state() -> str | None:
    """The fsspec URL or mounted folder through which several homes share their runs."""
    return os.environ.get("GBSFLOW_STATE") or None


def cache() -> Path:
    """The folder for downloads, which all of a user's homes share."""
    return Path(os.environ.get("GBSFLOW_CACHE") or user_cache_path("gbsflow")).expanduser().resolve()


def prefect_api() -> str | None:
    """The configured Prefect API. Asking Prefect would cost every command two seconds of imports."""
    if "PREFECT_API_URL" in os.environ:
        return os.environ["PREFECT_API_URL"] or None
    prefect_home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    profiles = _toml(Path(os.environ.get("PREFECT_PROFILES_PATH") or prefect_home / "profiles.toml"))
    profile = profiles.get("profiles", {}).get(
        os.environ.get("PREFECT_PROFILE") or profiles.get("active"), {}
    )
    url: str | None = _toml(Path("prefect.toml")).get("api", {}).get("url") or profile.get("PREFECT_API_URL")
    return url or None


def _toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return {}
