"""Where a server is, and how to log in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import unquote

from gbsflow.errors import GbsflowError

SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")


@dataclass(frozen=True)
class Address:
    uri: str
    username: str
    password: str = field(repr=False)
    database: str | None = None
    browser: str | None = None
    private: bool = False


def named_address(environment: Mapping[str, str]) -> Address | None:
    """The server that the NEO4J_* variables name, if they name one."""
    uri = environment.get("NEO4J_URI", "").strip()
    if not uri:
        return None
    scheme, _, rest = uri.partition("://")
    # A login inside the URI is taken out, because the URI is shown in messages.
    login, _, host = rest.rpartition("@")
    username, _, password = login.partition(":")
    if scheme.lower() not in SCHEMES or not host:
        raise GbsflowError(
            "NEO4J_URI is not the address of a Neo4j server: write it like bolt://localhost:7687 "
            "or neo4j+s://example.org, or unset it to use the private server."
        )
    return Address(
        uri=f"{scheme.lower()}://{host}",
        username=environment.get("NEO4J_USERNAME") or unquote(username) or "neo4j",
        password=environment.get("NEO4J_PASSWORD") or unquote(password),
        database=environment.get("NEO4J_DATABASE") or None,
    )
