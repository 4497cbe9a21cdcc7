"""Secrets, from the environment or from Secret blocks. Prefect stores and shows a flow's parameters."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from prefect.blocks.system import Secret

from gbsflow.database.context import Context
from gbsflow.database.server.location import named_address
from gbsflow.errors import UsageError
from gbsflow.fetch import is_url, redact
from gbsflow.flows.sources import listed_sources
from gbsflow.settings import Settings

PASSWORD_BLOCK = "neo4j-password"


def flow_context() -> Context:
    """Return the environment's project. If its Neo4j has no password, take that from the Secret block."""
    settings = Settings.from_environment()
    address = named_address(settings)
    if address and not address.password:
        settings = replace(settings, neo4j_password=_load_secret_block(PASSWORD_BLOCK) or "")
    return Context(settings)


def paths_for(dataset: str, given: Sequence[str] | None) -> list[str]:
    """Return the given paths, else the paths in sources.yaml, with `secret:` and `env:` resolved.

    An empty list means that the mapping's own `source.path` applies.
    """
    _refuse_secrets(given or [])
    return [_resolve_secret(path) for path in given or listed_sources().get(dataset, [])]


def _refuse_secrets(paths: Sequence[str]) -> None:
    if exposed := [path for path in paths if redact(path) != path]:
        raise UsageError(
            f"{redact(exposed[0])} was given with a credential, and whoever can see a flow run can see its "
            "parameters. Keep the URL in a Secret block or the worker's environment, give secret:BLOCK or "
            "env:VARIABLE in its place, and delete this flow run."
        )


def _resolve_secret(path: str) -> str:
    """The URL that `secret:BLOCK` or `env:VARIABLE` stands for. Any other path is itself."""
    kind, colon, name = path.partition(":")
    if not colon or kind not in ("secret", "env"):
        return path
    url = _load_secret_block(name) if kind == "secret" else os.environ.get(name)
    what = f'Secret block "{name}"' if kind == "secret" else f"variable {name} in the worker's environment"
    if not url:
        raise UsageError(f"There is no {what}.")
    # Messages quote paths, and only in a URL can they tell the secret from the rest.
    if not is_url(url):
        raise UsageError(f"The {what} does not hold a URL.")
    return url


def _load_secret_block(name: str) -> str | None:
    try:
        return str(cast(Secret[str], Secret.load(name)).get())
    except ValueError:
        return None
