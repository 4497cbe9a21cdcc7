"""Java's ahead-of-time caches, which shorten the server's start and an import.

`gbsflow db prepare` builds each from a rehearsal: a small sample of the work that it is to speed up.
Neo4j runs without them, and a start never builds one.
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

from filelock import FileLock

from gbsflow.database.server import configuration, console, importer, processes
from gbsflow.database.server.runtime import Runtime
from gbsflow.errors import GbsflowError

log = logging.getLogger(__name__)

Role: TypeAlias = Literal["server", "importer"]

_OLDEST_JAVA = (25,)
_PATIENCE_SECONDS = 900
_STATEMENTS = Path(__file__).with_name("rehearsal.cypher")
_ROWS = 20_000
_UNUSED_SECONDS = 30 * 24 * 3600


def cache_flags(runtime: Runtime, role: Role) -> list[str]:
    """Java's flags for using a role's cache. There are none unless it was built for this runtime."""
    cache = cache_path(runtime, role)
    if not cache.exists():
        return []
    keep_recent(runtime.folder, [cache_path(runtime, each) for each in _REHEARSALS])
    return [f"-XX:AOTCache={cache}"]


def build_caches(runtime: Runtime) -> list[Path]:
    """Build the caches that are missing, and return the paths of all. A Java before 25 can have none."""
    if runtime.java.version < _OLDEST_JAVA:
        return []
    caches = {role: cache_path(runtime, role) for role in _REHEARSALS}
    with FileLock(runtime.folder / "rehearsal.lock"), ThreadPoolExecutor() as pool:
        if missing := [role for role, cache in caches.items() if not cache.exists()]:
            log.info("Building Java's caches for Neo4j. This takes about a minute.")
            list(pool.map(lambda role: _build(runtime, role, caches[role]), missing))
        keep_recent(runtime.folder, caches.values())
    return list(caches.values())


def cache_path(runtime: Runtime, role: Role) -> Path:
    """Java accepts a cache only for the files and flags that it was built with, so its name digests them."""
    jars = [(str(jar), jar.stat().st_mtime_ns) for jar in runtime.jars]
    digest = hashlib.sha256(repr((runtime.java.version, runtime.java.flags(), jars)).encode()).hexdigest()
    return runtime.folder / f"{role}-{digest[:16]}.aot"


def keep_recent(folder: Path, in_use: Iterable[Path]) -> None:
    """Delete the caches that nothing has used for long. A recent one may be another installation's."""
    with suppress(OSError):
        for cache in filter(Path.exists, in_use):
            cache.touch()
        for cache in folder.glob("*.aot"):
            if time.time() - cache.stat().st_mtime > _UNUSED_SECONDS:
                cache.unlink()


def _build(runtime: Runtime, role: Role, cache: Path) -> None:
    folder = runtime.folder / f"{role}-rehearsal"
    mark = processes.mark("rehearsal", folder)
    if orphan := processes.find(mark):
        processes.end(orphan)
    shutil.rmtree(folder, ignore_errors=True)
    recorded, made = f"-XX:AOTConfiguration={folder / 'recorded'}", folder / "made"
    try:
        _REHEARSALS[role](runtime, folder, [mark, "-XX:AOTMode=record", recorded])
        runtime.run(
            mark, "-XX:AOTMode=create", recorded, f"-XX:AOTCache={made}", timeout=_PATIENCE_SECONDS
        ).check_returncode()
        made.replace(cache)
    except subprocess.CalledProcessError as error:
        raise _build_error(role, console.cause(error.output)) from None
    except (TimeoutError, subprocess.TimeoutExpired):
        raise _build_error(role, f"it took over {_PATIENCE_SECONDS // 60} minutes") from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _build_error(role: Role, cause: str) -> GbsflowError:
    return GbsflowError(
        f"Could not build Java's cache for Neo4j's {role}: {cause}. "
        "Neo4j runs without it, but starts more slowly."
    )


def _serve(runtime: Runtime, folder: Path, flags: list[str]) -> None:
    from neo4j import GraphDatabase
    from neo4j.exceptions import DriverError, Neo4jError

    ports, password = configuration.free_ports(configuration.Ports()), secrets.token_hex(16)
    configuration.configure(folder, runtime.release, ports, password)
    output = folder / "console.log"
    server = processes.launch(runtime.server_command(folder, 512, *flags), runtime.environment(), output)
    try:
        if not console.wait_for(console.ALL_READY, output, server, _PATIENCE_SECONDS):
            raise _build_error("server", console.cause(console.read(output)))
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
    importer.run(runtime, folder, flags, options, timeout=_PATIENCE_SECONDS).check_returncode()


_REHEARSALS: dict[Role, Callable[[Runtime, Path, list[str]], None]] = {"server": _serve, "importer": _import}
