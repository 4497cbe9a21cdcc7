"""Runs `neo4j-admin database import full`."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

from gbsflow.server import configuration
from gbsflow.server.runtime import Runtime
from gbsflow.server.store import DATABASE

FILE_FORMAT = ("--id-type=actual", "--multiline-fields=true")
"""Ids are numbered from 0 and become Neo4j's own, which spares it a look-up. Text may hold line ends."""

# The importer keeps its data outside the heap.
_HEAP = ("-Xms448m", "-Xmx448m", "-Xmn128m")


def run(
    runtime: Runtime, home: Path, flags: Sequence[str], options: Sequence[str], timeout: float | None = None
) -> subprocess.CompletedProcess[str]:
    """Build a store under `home`, a new folder. `flags` are Java's."""
    configuration.write_settings(home / "conf", {**configuration.DEFAULTS, **runtime.release.settings})
    # The name goes first, because --nodes and --relationships would take it for a file.
    command = ["database", "import", "full", DATABASE, f"--report-file={home / 'report'}", *options]
    return subprocess.run(
        runtime.command(*flags, *_HEAP, "org.neo4j.cli.AdminTool", *command),
        env=runtime.environment(NEO4J_HOME=str(home), NEO4J_CONF=str(home / "conf")),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=timeout,
    )
