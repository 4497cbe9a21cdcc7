"""Reads the values that a mapping's `source` takes from environment variables."""

import os
from typing import Any

from gbsflow.errors import GbsflowError
from gbsflow.fetch.urls import hide


def variable_in(given: object) -> str | None:
    """Return NAME if `given` is `{env: NAME}`."""
    name = given["env"] if isinstance(given, dict) and given.keys() == {"env"} else None
    return name if isinstance(name, str) else None


def read_variable(name: str, where: str) -> str:
    if not (value := os.environ.get(name)):
        raise GbsflowError(f"{where}: {describe_unset(name)}")
    return value


def describe_unset(name: str) -> str:
    return f"the environment variable {name} is not set, or is empty. Set it, as in `export {name}=VALUE`."


def with_variables(given: Any, where: str) -> Any:
    """Replace each `{env: NAME}` within an option by its value, which messages hide from then on."""
    if name := variable_in(given):
        hide(value := read_variable(name, where), f"${name}")
        return value
    if isinstance(given, dict):
        return {key: with_variables(value, where) for key, value in given.items()}
    return [with_variables(item, where) for item in given] if isinstance(given, list) else given
