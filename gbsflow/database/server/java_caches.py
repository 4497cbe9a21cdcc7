"""Java's ahead-of-time caches, which shorten the server's start and an import.

`gbsflow db prepare` builds each from a training run: a small sample of the work that it will speed up.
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
_TIMEOUT_SECONDS = 900
_STATEMENTS = Path(__file__).with_name("training.cypher")
_ROWS = 20_000
_UNUSED_SECONDS = 30 * 24 * 3600


def find_cache_flags(runtime: Runtime, role: Role) -> list[str]:
    """Return Java's flags for using a role's cache, or none if it was not built for this runtime."""
    cache = make_cache_path(runtime, role)
    if not cache.exists():
        return []
    delete_unused_caches(runtime.folder, [make_cache_path(runtime, each) for each in _TRAINING_RUNS])
    return [f"-XX:AOTCache={cache}"]


def build_caches(runtime: Runtime) -> list[Path]:
    """Build the caches that are missing, and return the paths of all. Before Java 25 there are none."""
    if runtime.java.version < _OLDEST_JAVA:
        return []
    caches = {role: make_cache_path(runtime, role) for role in _TRAINING_RUNS}
    with FileLock(runtime.folder / "training.lock"), ThreadPoolExecutor() as pool:
        if missing := [role for role, cache in caches.items() if not cache.exists()]:
            log.info("Building Java's caches for Neo4j. This takes about a minute.")
            list(pool.map(lambda role: _build(runtime, role, caches[role]), missing))
        delete_unused_caches(runtime.folder, caches.values())
    return list(caches.values())


def make_cache_path(runtime: Runtime, role: Role) -> Path:
    """Name a cache by a digest of Java's version, flags and jars. Java rejects it if any of them differ."""
    jars = [(str(jar), jar.stat().st_mtime_ns) for jar in runtime.jars]
    digest = hashlib.sha256(repr((runtime.java.version, runtime.java.flags(), jars)).encode()).hexdigest()
    return runtime.folder / f"{role}-{digest[:16]}.aot"


def delete_unused_caches(folder: Path, in_use: Iterable[Path]) -> None:
    """Mark `in_use` as used, and delete caches unused for 30 days. Newer ones may serve another gbsflow."""
    with suppress(OSError):
        for cache in filter(Path.exists, in_use):
            cache.touch()
        for cache in folder.glob("*.aot"):
            if time.time() - cache.stat().st_mtime > _UNUSED_SECONDS:
                cache.unlink()


def _build(runtime: Runtime, role: Role, cache: Path) -> None:
    """Record a training run, then have Java turn the recording into `cache`."""
    folder = runtime.folder / f"{role}-training"
    marker = processes.make_marker("training", folder)
    if orphan := processes.find(marker):
        processes.stop(orphan)
    shutil.rmtree(folder, ignore_errors=True)
    recorded, made = f"-XX:AOTConfiguration={folder / 'recorded'}", folder / "made"
    try:
        _TRAINING_RUNS[role](runtime, folder, [marker, "-XX:AOTMode=record", recorded])
        runtime.run(
            marker, "-XX:AOTMode=create", recorded, f"-XX:AOTCache={made}", timeout=_TIMEOUT_SECONDS
        ).check_returncode()
        made.replace(cache)
    except subprocess.CalledProcessError as error:
        raise _make_build_error(role, console.find_cause(error.output)) from None
    except (TimeoutError, subprocess.TimeoutExpired):
        raise _make_build_error(role, f"it took over {_TIMEOUT_SECONDS // 60} minutes") from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _make_build_error(role: Role, cause: str) -> GbsflowError:
    return GbsflowError(
        f"Could not build Java's cache for Neo4j's {role}: {cause}. "
        "Neo4j runs without it, but starts more slowly."
    )


def _train_server(runtime: Runtime, folder: Path, flags: list[str]) -> None:
    from neo4j import GraphDatabase
    from neo4j.exceptions import DriverError, Neo4jError

    ports, password = configuration.choose_ports(configuration.Ports()), secrets.token_hex(16)
    configuration.write_configuration(folder, runtime.release, ports, password)
    output = folder / "console.log"
    server = processes.launch(
        runtime.make_server_command(folder, 512, *flags), runtime.make_environment(), output
    )
    try:
        if not console.wait_for(console.READY, output, server, _TIMEOUT_SECONDS):
            raise _make_build_error("server", console.find_cause(console.read(output)))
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
        processes.stop(server, _TIMEOUT_SECONDS)


def _train_importer(runtime: Runtime, folder: Path, flags: list[str]) -> None:
    folder.mkdir()
    nodes, arcs = folder / "nodes.csv", folder / "arcs.csv"
    parts = (f'{n},{n << 40},part,"Part no. {n}: {"pars, " * (n % 20)}"' for n in range(_ROWS))
    nodes.write_text("\n".join([":ID,id:long,kind,name:string", *parts]))
    # Some nodes get many arcs, which Neo4j stores in another way.
    joins = (f"{n // 5},{n * n % 1999},joins{n % 2},{n << 40},word" for n in range(5 * _ROWS))
    arcs.write_text("\n".join([":START_ID,:END_ID,:TYPE,key:long,name:string", *joins]))
    options = [*importer.choose_reading_options(), f"--nodes=Part={nodes}", f"--relationships={arcs}"]
    importer.run(runtime, folder, flags, options, timeout=_TIMEOUT_SECONDS).check_returncode()


_TRAINING_RUNS: dict[Role, Callable[[Runtime, Path, list[str]], None]] = {
    "server": _train_server,
    "importer": _train_importer,
}
