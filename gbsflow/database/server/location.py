"""The address and login of a Neo4j server."""

from dataclasses import dataclass, field
from urllib.parse import unquote

from gbsflow.errors import GbsflowError
from gbsflow.settings import Settings

SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")


@dataclass(frozen=True)
class Address:
    uri: str
    username: str
    password: str = field(repr=False)
    database: str | None = None
    browser: str | None = None
    private: bool = False


def named_address(settings: Settings) -> Address | None:
    """The address of the user's own server, if the settings name one."""
    uri = settings.neo4j_uri.strip()
    if not uri:
        return None
    scheme, _, rest = uri.partition("://")
    # A login inside the URI is removed from it, because the URI is shown in messages.
    login, _, host = rest.rpartition("@")
    username, _, password = login.partition(":")
    if scheme.lower() not in SCHEMES or not host:
        raise GbsflowError(
            "NEO4J_URI is not the address of a Neo4j server: write it like bolt://localhost:7687 "
            "or neo4j+s://example.org, or unset it to use the private server."
        )
    return Address(
        uri=f"{scheme.lower()}://{host}",
        username=settings.neo4j_username or unquote(username) or "neo4j",
        password=settings.neo4j_password or unquote(password),
        database=settings.neo4j_database or None,
    )
