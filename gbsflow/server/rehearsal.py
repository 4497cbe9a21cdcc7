"""Java's ahead-of-time cache, which halves the server's start and its first queries.

It is made once for each release and Java, by a rehearsal: a server that starts, works a little and stops.
"""

import hashlib
import logging
import secrets
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil
from filelock import FileLock

from gbsflow.server import configuration, console, processes
from gbsflow.server.runtime import Runtime

log = logging.getLogger(__name__)

_OLDEST_JAVA = (25,)
_PATIENCE_SECONDS = 300
_STATEMENTS = Path(__file__).with_name("rehearsal.cypher")


def cache_flags(runtime: Runtime) -> list[str]:
    """Java's flags for the cache. Neo4j runs well without one, so a failed rehearsal is not repeated."""
    if runtime.java.version < _OLDEST_JAVA:
        return []
    # Java accepts a cache only for the very files and flags that it was made with.
    made_for = runtime.java.version, runtime.java.flags(), [jar.stat().st_mtime_ns for jar in runtime.jars]
    cache = runtime.folder / f"{hashlib.sha256(repr(made_for).encode()).hexdigest()[:16]}.aot"
    with FileLock(runtime.folder / "rehearsal.lock"):
        if not cache.exists():
            log.info("Preparing Neo4j for quick starts. This is done once.")
            _make(runtime, cache)
    return [f"-XX:AOTCache={cache}"] if cache.stat().st_size else []


def _make(runtime: Runtime, cache: Path) -> None:
    folder = runtime.folder / "rehearsal"
    mark = processes.mark("rehearsal", folder)
    if orphan := processes.find(mark):
        processes.end(orphan)
    shutil.rmtree(folder, ignore_errors=True)
    recorded, made = folder / "recorded", folder / "made"
    with suppress(OSError, psutil.Error, subprocess.SubprocessError):
        _rehearse(runtime, folder, mark, "-XX:AOTMode=record", f"-XX:AOTConfiguration={recorded}")
        create = mark, "-XX:AOTMode=create", f"-XX:AOTConfiguration={recorded}", f"-XX:AOTCache={made}"
        subprocess.run(
            runtime.command(*create),
            env=runtime.environment(),
            capture_output=True,
            timeout=_PATIENCE_SECONDS,
            check=True,
        )
        made.replace(cache)
    cache.touch()
    shutil.rmtree(folder, ignore_errors=True)


def _rehearse(runtime: Runtime, folder: Path, *flags: str) -> None:
    from neo4j import GraphDatabase
    from neo4j.exceptions import DriverError, Neo4jError

    ports, password = configuration.free_ports(configuration.Ports()), secrets.token_hex(16)
    configuration.configure(folder, runtime.release, ports, password)
    output = folder / "console.log"
    server = processes.launch(runtime.server_command(folder, 512, *flags), runtime.environment(), output)
    try:
        if console.wait_for(console.ALL_READY, output, server, _PATIENCE_SECONDS):
            uri, login = f"bolt://{configuration.LOOPBACK}:{ports.bolt}", (configuration.USERNAME, password)
            with (
                suppress(DriverError, Neo4jError),
                GraphDatabase.driver(uri, auth=login, notifications_min_severity="OFF") as driver,
            ):
                for statement in _STATEMENTS.read_text("utf-8").split(";"):
                    driver.execute_query(statement, ids=list(range(2000)), name="Part", values={"a": "b"})
    finally:
        processes.end(server, _PATIENCE_SECONDS)
