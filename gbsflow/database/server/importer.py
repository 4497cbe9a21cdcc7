"""Runs `neo4j-admin database import full`."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

from gbsflow.database.server import configuration
from gbsflow.database.server.runtime import Runtime
from gbsflow.database.server.store import DATABASE

_SMALLEST_BUFFER = 512 << 10

# The importer keeps its data outside the heap.
_HEAP = ("-Xms448m", "-Xmx448m")


def reading_options(longest_row: int = 0) -> list[str]:
    """Options for CSV files whose ids count from 0 and whose texts may hold line ends.

    The ids become Neo4j's own. The read buffer must hold the longest row, which is given in characters.
    """
    buffer = _SMALLEST_BUFFER + longest_row
    return ["--id-type=actual", "--multiline-fields=true", f"--read-buffer-size={buffer}"]


def memory_options(nodes_and_arcs: int) -> list[str]:
    """Enough for its page cache and its indexes of ends. Left to itself, it clears a share of all memory."""
    megabytes = 1200 + (32 * nodes_and_arcs >> 20)
    return [f"--max-off-heap-memory={megabytes}m"] if 2 * megabytes < configuration.memory_megabytes() else []


def run(
    runtime: Runtime, home: Path, flags: Sequence[str], options: Sequence[str], timeout: float | None = None
) -> subprocess.CompletedProcess[str]:
    """Build a store under `home`, a new folder. `flags` are Java's."""
    configuration.write_settings(home / "conf", {**configuration.DEFAULTS, **runtime.release.settings})
    # The name goes first, because --nodes and --relationships would take it for a file.
    command = ["database", "import", "full", DATABASE, f"--report-file={home / 'report'}", *options]
    variables = {"NEO4J_HOME": str(home), "NEO4J_CONF": str(home / "conf")}
    return runtime.run(*flags, *_HEAP, "org.neo4j.cli.AdminTool", *command, timeout=timeout, **variables)
