"""sources.yaml, which tells the flows in a working folder where each dataset's data is."""

from pathlib import Path

import yaml
from pydantic import TypeAdapter, ValidationError

from gbsflow.errors import GbsflowError
from gbsflow.mapping.model import OneOrMore

SOURCES_FILE = Path("sources.yaml")
_SOURCES = TypeAdapter(dict[str, OneOrMore[str]])


def listed_sources() -> dict[str, list[str]]:
    """The paths and URLs that the working folder's file gives, by dataset."""
    try:
        return _SOURCES.validate_python(yaml.safe_load(SOURCES_FILE.read_bytes()) or {})
    except FileNotFoundError:
        return {}
    # Their own messages quote the file, which may hold secrets.
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f" line {mark.line + 1}" if mark else ""
    except ValidationError as error:
        where = "".join(f', "{key}"' for key in error.errors()[0]["loc"][:1])
    raise GbsflowError(
        f"{SOURCES_FILE}{where}: write a dataset's name and its paths or URLs on each line, "
        'as in library: [records/, "https://books.example/oai"].'
    )
