"""The settings of a project, and the environment variables from which they come by default."""

import os
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from platformdirs import user_cache_path

from gbsflow.errors import UsageError

DEFAULT_MEMORY = "600MB"

VARIABLES = {
    "state_folder": "GBSFLOW_HOME",
    "cache": "GBSFLOW_CACHE",
    "decisions": "GBSFLOW_DECISIONS",
    "corrections": "GBSFLOW_CORRECTIONS",
    "shared_state": "GBSFLOW_STATE",
    "contact": "GBSFLOW_CONTACT",
    "memory": "GBSFLOW_MEMORY",
    "neo4j_uri": "NEO4J_URI",
    "neo4j_username": "NEO4J_USERNAME",
    "neo4j_password": "NEO4J_PASSWORD",
    "neo4j_database": "NEO4J_DATABASE",
    "neo4j_heap": "GBSFLOW_NEO4J_HEAP",
    "neo4j_version": "GBSFLOW_NEO4J_VERSION",
}
"""The environment variable of each setting."""


@dataclass(frozen=True)
class Settings:
    """Where a project keeps its files, and which Neo4j holds its graph. An empty text means "not set"."""

    state_folder: Path
    """Holds the runs and the private server's database."""
    cache: Path
    """Holds downloads. Projects can share it."""
    decisions: Path
    """The file of a person's decisions on links, for the link rules that name no file of their own."""
    corrections: Path
    """The file of a person's corrections."""
    names_corrections: bool = False
    """Whether that file was named, and so must exist."""
    shared_state: str = field(default="", repr=False)
    """An fsspec URL or a mounted folder, through which several state folders share their runs."""
    contact: str = ""
    """An address at which the operator of an endpoint can reach the user."""
    memory: str = DEFAULT_MEMORY
    """DuckDB's memory limit."""
    neo4j_uri: str = field(default="", repr=False)
    neo4j_username: str = ""
    neo4j_password: str = field(default="", repr=False)
    neo4j_database: str = ""
    neo4j_heap: str = ""
    neo4j_version: str = ""

    @classmethod
    def from_environment(cls, **given: str | os.PathLike[str] | None) -> Self:
        """Take each setting from `given`, or else from its variable, or else use its default.

        With a `neo4j_uri` among `given`, no NEO4J_* variable is read, so that the password of one server
        is never sent to another.
        """
        values = {
            name: os.environ.get(variable, "")
            for name, variable in VARIABLES.items()
            if given.get("neo4j_uri") is None or not variable.startswith("NEO4J_")
        }
        values |= {name: os.fspath(value) for name, value in given.items() if value is not None}
        values = {name: value for name, value in values.items() if value}
        if "://" in values.get("state_folder", ""):
            raise UsageError(
                "GBSFLOW_HOME is a local folder. To share runs through a URL, set GBSFLOW_STATE to it."
            )
        state_folder = _absolute(values.pop("state_folder", ".gbsflow"))
        cache = _absolute(values.pop("cache", user_cache_path("gbsflow")))
        decisions = _absolute(values.pop("decisions", state_folder / "decisions.csv"))
        # A project that is given its own state folder must not share the working folder's corrections.
        beside = state_folder.parent if given.get("state_folder") else Path()
        is_named = "corrections" in values
        corrections = _absolute(values.pop("corrections", beside / "corrections.csv"))
        return cls(state_folder, cache, decisions, corrections, is_named, **values)


def _absolute(path: str | Path) -> Path:
    return Path(path).expanduser().resolve()


def prefect_api() -> str | None:
    """The configured Prefect API. Asking Prefect would cost every command two seconds of imports."""
    if "PREFECT_API_URL" in os.environ:
        return os.environ["PREFECT_API_URL"] or None
    prefect_home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    profiles = _toml(Path(os.environ.get("PREFECT_PROFILES_PATH") or prefect_home / "profiles.toml"))
    profile = os.environ.get("PREFECT_PROFILE") or _text_at(profiles, "active") or ""
    # In Prefect's own order. An empty value overrules those after it.
    found = (
        _dotenv().get("PREFECT_API_URL"),
        _text_at(_toml(Path("prefect.toml")), "api", "url"),
        _text_at(_toml(Path("pyproject.toml")), "tool", "prefect", "api", "url"),
        _text_at(profiles, "profiles", profile, "PREFECT_API_URL"),
    )
    return next((url for url in found if url is not None), None) or None


def _dotenv() -> dict[str, str | None]:
    if not Path(".env").is_file():
        return {}
    from dotenv import dotenv_values

    try:
        return {name.upper(): value for name, value in dotenv_values(".env").items()}
    except (OSError, ValueError):
        return {}


def _text_at(table: object, *keys: str) -> str | None:
    for key in keys:
        table = table.get(key) if isinstance(table, dict) else None
    return table if isinstance(table, str) else None


def _toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return {}
