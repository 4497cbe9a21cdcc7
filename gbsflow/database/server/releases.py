"""The Neo4j releases that the private server can run, and the jars pinned for each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from gbsflow.errors import GbsflowError, suggest

PINS = Path(__file__).with_name("pins")


@dataclass(frozen=True)
class Jar:
    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def filename(self) -> str:
        return "-".join(filter(None, (self.artifact, self.version, self.classifier))) + ".jar"


@dataclass(frozen=True)
class Release:
    version: str
    main_class: str
    oldest_java: int
    settings: Mapping[str, str] = field(default_factory=dict)
    """Settings for this release alone. Neo4j refuses to start with a setting that it does not know."""

    @property
    def pins(self) -> Path:
        return PINS / f"{self.version}.txt"

    def jars(self) -> list[Jar]:
        """The pinned jars, in the order of Maven's class path."""
        lines = (line.split() for line in self.pins.read_text().splitlines() if not line.startswith("#"))
        return [Jar(sha256, *coordinates.split(":")) for sha256, coordinates in lines]


# Oldest first. The first is the default: it has long-term support.
RELEASES = {
    release.version: release
    for release in (
        Release("5.26.30", "org.neo4j.server.CommunityEntryPoint", 17),
        Release(
            "2026.08.1",
            "org.neo4j.server.Neo4jCommunity",
            21,
            # The first broadcasts on the local network; the second links to a hosted service.
            {"server.fleet_discovery.enabled": "false", "dbms.fleet_manager.enabled": "false"},
        ),
    )
}


def choose_release(wanted: str | None, last_used: str | None = None) -> Release:
    """Choose the `wanted` release, else the last one used, else the default. A downgrade is refused."""
    versions = list(RELEASES)
    version = wanted or last_used or versions[0]
    if version not in RELEASES:
        raise GbsflowError(
            f'GBSFLOW_NEO4J_VERSION: gbsflow cannot run Neo4j "{version}". {suggest(version, versions)}'
        )
    if last_used in RELEASES and versions.index(version) < versions.index(last_used):
        raise GbsflowError(
            f"This state folder's database is from Neo4j {last_used}, and {version} cannot open it. "
            "Unset GBSFLOW_NEO4J_VERSION, or use another GBSFLOW_HOME."
        )
    return RELEASES[version]
