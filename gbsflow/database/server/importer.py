"""Runs Neo4j's offline importer, `neo4j-admin database import full`."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

from gbsflow.database.server import configuration
from gbsflow.database.server.database_files import DATABASE
from gbsflow.database.server.runtime import Runtime

_SMALLEST_BUFFER = 512 << 10

# The importer keeps its data outside the heap.
_HEAP = ("-Xms448m", "-Xmx448m")


def choose_reading_options(longest_row: int = 0) -> list[str]:
    """Return the options for CSV files whose ids count from 0 and whose texts may contain line breaks.

    The ids become Neo4j's own. The read buffer must hold the longest row, which is given in characters.
    """
    buffer = _SMALLEST_BUFFER + longest_row
    return ["--id-type=actual", "--multiline-fields=true", f"--read-buffer-size={buffer}"]


def choose_memory_options(nodes_and_arcs: int) -> list[str]:
    """Limit the importer's off-heap memory to the needs of its page cache and its index of nodes.

    By default it allocates and zeroes a share of all memory. A small machine keeps that default.
    """
    megabytes = 1200 + (32 * nodes_and_arcs >> 20)
    return (
        [f"--max-off-heap-memory={megabytes}m"]
        if 2 * megabytes < configuration.read_memory_megabytes()
        else []
    )


def run(
    runtime: Runtime, folder: Path, flags: Sequence[str], options: Sequence[str], timeout: float | None = None
) -> subprocess.CompletedProcess[str]:
    """Build a database in a new `folder`. `flags` go to Java, and `options` to the importer."""
    configuration.write_settings(folder / "conf", {**configuration.DEFAULTS, **runtime.release.settings})
    # The name goes first, because --nodes and --relationships would take it for a file.
    command = ["database", "import", "full", DATABASE, f"--report-file={folder / 'report'}", *options]
    variables = {"NEO4J_HOME": str(folder), "NEO4J_CONF": str(folder / "conf")}
    return runtime.run(*flags, *_HEAP, "org.neo4j.cli.AdminTool", *command, timeout=timeout, **variables)
