"""A Neo4j Community server that belongs to one state folder, and needs no Docker, system Java or root."""

import json
import logging
import secrets
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace

import psutil
from filelock import FileLock

from gbsflow.database.server import configuration, console, importer, processes
from gbsflow.database.server.configuration import LOOPBACK, USERNAME, Ports, write_private_file
from gbsflow.database.server.database_files import DATA_FOLDERS, DATABASE, DatabaseFiles
from gbsflow.database.server.java_caches import build_caches, find_cache_flags
from gbsflow.database.server.location import Address
from gbsflow.database.server.releases import Release, choose_release
from gbsflow.database.server.runtime import Runtime
from gbsflow.errors import GbsflowError
from gbsflow.settings import Settings

log = logging.getLogger(__name__)

START_SECONDS = 900  # Recovery after a kill in the middle of a large load takes minutes.
STOP_SECONDS = 120


@dataclass(frozen=True)
class Status:
    """The answer of `gbsflow db status`."""

    running: bool
    uri: str | None
    browser: str | None
    username: str
    password_file: str | None
    pid: int | None
    version: str | None
    folder: str


@dataclass(frozen=True)
class Installation:
    """A release of Neo4j in the user's cache folder, with Java's caches for it."""

    version: str
    folder: str
    caches: list[str]


@dataclass(frozen=True)
class Launch:
    """The record of the last start, kept in launch.json."""

    version: str | None = None
    bolt: int = 0
    http: int = 0
    pid: int | None = None

    @property
    def uri(self) -> str:
        return f"bolt://{LOOPBACK}:{self.bolt}"

    @property
    def browser(self) -> str:
        return f"http://{LOOPBACK}:{self.http}/browser/"


class PrivateServer:
    """Starts, stops and imports into the server of a state folder. Several processes may use it at once."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.folder = settings.state_folder / "neo4j"
        self.password_file = self.folder / "password"
        self._console_log = self.folder / "logs" / "console.log"
        self._files = DatabaseFiles(self.folder)

    @property
    def pid(self) -> int | None:
        process = self._find_process()
        return process.pid if process else None

    @property
    def running(self) -> bool:
        return self.pid is not None

    @property
    def has_store(self) -> bool:
        """Whether a database exists on disk. None does before the first start or import."""
        return self._files.exists

    def status(self) -> Status:
        launch, pid = self._read_launch(), self.pid
        return Status(
            running=pid is not None,
            uri=launch.uri if pid else None,
            browser=launch.browser if pid else None,
            username=USERNAME,
            password_file=str(self.password_file) if self.password_file.exists() else None,
            pid=pid,
            version=launch.version,
            folder=str(self.folder),
        )

    def prepare(self) -> Installation:
        """Download Neo4j and build Java's caches, where they are missing. No state folder is touched."""
        with self._explain_os_errors():
            runtime = Runtime.install(self._choose_release(), self._settings.cache)
            caches = build_caches(runtime)
        return Installation(runtime.release.version, str(runtime.folder), list(map(str, caches)))

    def start(self, *, wait_for_browser: bool = False) -> Address:
        """Start the server unless it is running, and wait for Bolt. Neo4j Browser is ready a bit later."""
        ready = console.ALL_READY if wait_for_browser else console.BOLT_READY
        with self._hold_lock():
            process = self._find_process()
            if process and (
                not self._read_launch().bolt or console.STOPPING in console.read(self._console_log)
            ):
                # Its state folder was deleted while it ran, or a stop was interrupted.
                processes.stop(process)
                process = None
            if not (process and self._wait_until(process, ready)):
                self._launch(ready)
            launch = self._read_launch()
            return Address(
                launch.uri, USERNAME, self._ensure_password(), DATABASE, launch.browser, private=True
            )

    def stop(self, grace_seconds: float = STOP_SECONDS) -> bool:
        """Stop the server, and return whether it was running. It is killed after `grace_seconds`."""
        if not self.folder.exists() and not self.running:
            return False
        with self._hold_lock():
            self._stop_orphaned_import()
            if process := self._find_process():
                processes.stop(process, grace_seconds)
            return process is not None

    def import_store(self, args: Sequence[str], *, replace_existing: bool = True) -> bool:
        """Replace the database atomically, by running `neo4j-admin database import full` with `args`.

        Return whether it was imported. With `replace_existing=False`, an existing database is left alone.
        """
        with self._hold_lock():
            if not replace_existing and (self.has_store or self.running):
                return False
            if self.running:
                raise GbsflowError("An import needs the private server to be stopped: run gbsflow db stop.")
            runtime = self._recover_and_install()
            flags = [processes.make_marker("admin", self.folder), *find_cache_flags(runtime, "importer")]
            try:
                self._check_import(importer.run(runtime, self._files.partial_import, flags, args))
                self._save_launch(replace(self._read_launch(), version=runtime.release.version))
                self._files.commit_import()
            finally:
                self._files.finish_import()
            return True

    @contextmanager
    def _hold_lock(self) -> Iterator[None]:
        with self._explain_os_errors():
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(self.folder / "lock"):
                yield

    @contextmanager
    def _explain_os_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise GbsflowError(
                f"The private Neo4j server cannot use {error.filename or self.folder}: {error.strerror}. "
                "GBSFLOW_HOME and GBSFLOW_CACHE choose its folders."
            ) from error

    def _find_process(self) -> psutil.Process | None:
        return processes.find(processes.make_marker("server", self.folder), self._read_launch().pid)

    def _read_launch(self) -> Launch:
        try:
            return Launch(**json.loads((self.folder / "launch.json").read_text()))
        except (OSError, ValueError, TypeError):
            return Launch()

    def _save_launch(self, launch: Launch) -> None:
        write_private_file(self.folder / "launch.json", json.dumps(asdict(launch)))

    def _ensure_password(self) -> str:
        """Return the password, and generate it first if the server is new."""
        if not self.password_file.exists():
            system = [self._files.data / part / "system" for part in DATA_FOLDERS]
            if any(folder.exists() for folder in system):
                raise GbsflowError(
                    f"The password file {self.password_file} is missing. Restore it, or get a new password: "
                    f"run gbsflow db stop and delete {system[0]} and {system[1]}. The graph is kept."
                )
            write_private_file(self.password_file, secrets.token_hex(16))
        return self.password_file.read_text().strip()

    def _stop_orphaned_import(self) -> None:
        """An importer keeps running when the command that started it is killed."""
        if orphan := processes.find(processes.make_marker("admin", self.folder)):
            processes.stop(orphan)

    def _choose_release(self) -> Release:
        return choose_release(self._settings.neo4j_version, self._read_launch().version)

    def _recover_and_install(self) -> Runtime:
        """Install Neo4j if necessary, and clean up after an interrupted import."""
        release = self._choose_release()
        self._stop_orphaned_import()
        self._files.finish_import()
        return Runtime.install(release, self._settings.cache)

    def _launch(self, ready: str) -> None:
        heap = configuration.choose_heap_megabytes(self._settings.neo4j_heap)
        runtime = self._recover_and_install()
        flags = find_cache_flags(runtime, "server")
        log.info("Starting the private Neo4j server. It stays up until: gbsflow db stop")
        for _ in range(3):
            last = self._read_launch()
            ports = configuration.choose_ports(Ports(last.bolt, last.http))
            configuration.write_configuration(self.folder, runtime.release, ports, self._ensure_password())
            launch = Launch(runtime.release.version, *ports)
            self._save_launch(launch)
            command = runtime.make_server_command(
                self.folder, heap, processes.make_marker("server", self.folder), *flags
            )
            process = processes.launch(command, runtime.make_environment(), self._console_log)
            self._save_launch(replace(launch, pid=process.pid))
            if self._wait_until(process, ready):
                return
            # Another program can take a port after it was chosen and before Neo4j binds it.
            if console.PORT_TAKEN not in console.read(self._console_log):
                break
        cause = console.find_cause(console.read(self._console_log))
        raise GbsflowError(
            f"The private Neo4j server did not start: {cause}. Its log is {self._console_log}."
        )

    def _wait_until(self, process: psutil.Process, ready: str) -> bool:
        try:
            return console.wait_for(ready, self._console_log, process, START_SECONDS)
        except TimeoutError:
            raise GbsflowError(
                f"The private Neo4j server is not ready after {START_SECONDS // 60} minutes. "
                f"See {self._console_log}, or run gbsflow db stop and try again."
            ) from None

    def _check_import(self, done: subprocess.CompletedProcess[str]) -> None:
        path = self._console_log.with_name("admin.log")
        write_private_file(path, done.stdout)
        if done.returncode:
            raise GbsflowError(f"neo4j-admin failed: {console.find_cause(done.stdout)}. Its log is {path}.")
