"""Java's ahead-of-time caches, which halve the server's start and take a third off a large import.

Each is made once for each release and Java, from a rehearsal: a little of the work that it is to speed up.
"""

import hashlib
import logging
import secrets
import shutil
import subprocess
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Literal, TypeAlias

import psutil
from filelock import FileLock

from gbsflow.server import configuration, console, importer, processes
from gbsflow.server.runtime import Runtime

log = logging.getLogger(__name__)

Role: TypeAlias = Literal["server", "importer"]

_OLDEST_JAVA = (25,)
_PATIENCE_SECONDS = 300
_STATEMENTS = Path(__file__).with_name("rehearsal.cypher")
_ROWS = 20_000
_UNUSED_SECONDS = 30 * 24 * 3600


def cache_flags(runtime: Runtime, role: Role) -> list[str]:
    """Java's flags for a cache. Neo4j runs well without one, so a failed rehearsal is not repeated."""
    if runtime.java.version < _OLDEST_JAVA:
        return []
    # Java accepts a cache only for the very files and flags that it was made with.
    made_for = runtime.java.version, runtime.java.flags(), [jar.stat().st_mtime_ns for jar in runtime.jars]
    rehearsed = _STATEMENTS.read_bytes(), importer.reading_options()
    digest = hashlib.sha256(repr((made_for, rehearsed)).encode()).hexdigest()[:16]
    caches = {each: runtime.folder / f"{each}-{digest}.aot" for each in _REHEARSALS}
    with FileLock(runtime.folder / "rehearsal.lock"), ThreadPoolExecutor() as pool:
        if missing := [each for each, cache in caches.items() if not cache.exists()]:
            log.info("Preparing Neo4j for quick starts. This is done once.")
            list(pool.map(lambda each: _make(runtime, each, caches[each]), missing))
        keep_recent(runtime.folder, caches.values())
    return [f"-XX:AOTCache={caches[role]}"] if caches[role].stat().st_size else []


def keep_recent(folder: Path, in_use: Iterable[Path]) -> None:
    """Delete the caches that nothing has used for long. A recent one may be another installation's."""
    with suppress(OSError):
        for cache in in_use:
            cache.touch()
        for cache in folder.glob("*.aot"):
            if time.time() - cache.stat().st_mtime > _UNUSED_SECONDS:
                cache.unlink()


def _make(runtime: Runtime, role: Role, cache: Path) -> None:
    folder = runtime.folder / f"{role}-rehearsal"
    mark = processes.mark("rehearsal", folder)
    if orphan := processes.find(mark):
        processes.end(orphan)
    shutil.rmtree(folder, ignore_errors=True)
    recorded, made = f"-XX:AOTConfiguration={folder / 'recorded'}", folder / "made"
    with suppress(OSError, psutil.Error, subprocess.SubprocessError):
        _REHEARSALS[role](runtime, folder, [mark, "-XX:AOTMode=record", recorded])
        subprocess.run(
            runtime.command(mark, "-XX:AOTMode=create", recorded, f"-XX:AOTCache={made}"),
            env=runtime.environment(),
            capture_output=True,
            timeout=_PATIENCE_SECONDS,
            check=True,
        )
        made.replace(cache)
    cache.touch()
    shutil.rmtree(folder, ignore_errors=True)


def _serve(runtime: Runtime, folder: Path, flags: list[str]) -> None:
    from neo4j import GraphDatabase
    from neo4j.exceptions import DriverError, Neo4jError

    ports, password = configuration.free_ports(configuration.Ports()), secrets.token_hex(16)
    configuration.configure(folder, runtime.release, ports, password)
    output = folder / "console.log"
    server = processes.launch(runtime.server_command(folder, 512, *flags), runtime.environment(), output)
    try:
        if console.wait_for(console.ALL_READY, output, server, _PATIENCE_SECONDS):
            uri, login = f"bolt://{configuration.LOOPBACK}:{ports.bolt}", (configuration.USERNAME, password)
            parameters = {
                "ids": list(range(_ROWS)),
                "name": "Part",
                "values": {"key": 1 << 40, "name": "b"},
                "data": bytes(1 << 20),
            }
            with (
                suppress(DriverError, Neo4jError),
                GraphDatabase.driver(uri, auth=login, notifications_min_severity="OFF") as driver,
            ):
                for statement in _STATEMENTS.read_text("utf-8").split(";"):
                    driver.execute_query(statement, parameters)
    finally:
        processes.end(server, _PATIENCE_SECONDS)


def _import(runtime: Runtime, folder: Path, flags: list[str]) -> None:
    folder.mkdir()
    nodes, arcs = folder / "nodes.csv", folder / "arcs.csv"
    parts = (f'{n},{n << 40},part,"Part no. {n}: {"pars, " * (n % 20)}"' for n in range(_ROWS))
    nodes.write_text("\n".join([":ID,id:long,kind,name:string", *parts]))
    # Some nodes get many arcs, which Neo4j stores in another way.
    joins = (f"{n // 5},{n * n % 1999},joins{n % 2},{n << 40},word" for n in range(5 * _ROWS))
    arcs.write_text("\n".join([":START_ID,:END_ID,:TYPE,key:long,name:string", *joins]))
    options = [*importer.reading_options(), f"--nodes=Part={nodes}", f"--relationships={arcs}"]
    importer.run(runtime, folder, flags, options, timeout=_PATIENCE_SECONDS)


_REHEARSALS: dict[Role, Callable[[Runtime, Path, list[str]], None]] = {"server": _serve, "importer": _import}
