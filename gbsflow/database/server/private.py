"""A Neo4j Community server that belongs to one home, and needs no Docker, system Java or root."""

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
from gbsflow.database.server.configuration import LOOPBACK, USERNAME, Ports, write_privately
from gbsflow.database.server.location import Address
from gbsflow.database.server.rehearsal import build_caches, cache_flags
from gbsflow.database.server.releases import Release, choose_release
from gbsflow.database.server.runtime import Runtime
from gbsflow.database.server.store import DATABASE, Store
from gbsflow.errors import GbsflowError
from gbsflow.settings import Settings

log = logging.getLogger(__name__)

START_SECONDS = 900  # Recovery after a kill in the middle of a large load takes minutes.
STOP_SECONDS = 120


@dataclass(frozen=True)
class Status:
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
    """What is noted about the last start."""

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
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.folder = settings.state_folder / "neo4j"
        self.password_file = self.folder / "password"
        self._output = self.folder / "logs" / "console.log"
        self._store = Store(self.folder)

    @property
    def pid(self) -> int | None:
        process = self._process()
        return process.pid if process else None

    @property
    def running(self) -> bool:
        return self.pid is not None

    @property
    def has_store(self) -> bool:
        """False before the first start or import."""
        return self._store.exists

    def status(self) -> Status:
        launch, pid = self._last_launch(), self.pid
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
        with self._folder_errors():
            runtime = Runtime.of(self._release(), self._settings.cache)
            caches = build_caches(runtime)
        return Installation(runtime.release.version, str(runtime.folder), list(map(str, caches)))

    def start(self, *, wait_for_browser: bool = False) -> Address:
        """Start the server unless it runs. Bolt answers on return; the browser follows a moment later."""
        ready = console.ALL_READY if wait_for_browser else console.BOLT_READY
        with self._locked():
            process = self._process()
            if process and (not self._last_launch().bolt or console.STOPPING in console.read(self._output)):
                # Its home was deleted under it, or a stop was interrupted.
                processes.end(process)
                process = None
            if not (process and self._wait(process, ready)):
                self._start_anew(ready)
            launch = self._last_launch()
            return Address(launch.uri, USERNAME, self._password(), DATABASE, launch.browser, private=True)

    def stop(self, patience: float = STOP_SECONDS) -> bool:
        """Stop the server, and say whether it was running. After `patience` seconds it is killed."""
        if not self.folder.exists() and not self.running:
            return False
        with self._locked():
            self._end_helpers()
            if process := self._process():
                processes.end(process, patience)
            return process is not None

    def import_store(self, args: Sequence[str], *, replace_existing: bool = True) -> bool:
        """Replace the store by `database import full` with these options, whole or not at all.

        With `replace_existing=False` nothing is done, and the answer is False, if there is a store by now.
        """
        with self._locked():
            if not replace_existing and (self.has_store or self.running):
                return False
            if self.running:
                raise GbsflowError("An import needs the private server to be stopped: run gbsflow db stop.")
            runtime = self._ready_runtime()
            flags = [processes.mark("admin", self.folder), *cache_flags(runtime, "importer")]
            try:
                self._check_import(importer.run(runtime, self._store.partial, flags, args))
                self._note(replace(self._last_launch(), version=runtime.release.version))
                self._store.commit()
            finally:
                self._store.settle()
            return True

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with self._folder_errors():
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(self.folder / "lock"):
                yield

    @contextmanager
    def _folder_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise GbsflowError(
                f"The private Neo4j server cannot use {error.filename or self.folder}: {error.strerror}. "
                "GBSFLOW_HOME and GBSFLOW_CACHE choose its folders."
            ) from error

    def _process(self) -> psutil.Process | None:
        return processes.find(processes.mark("server", self.folder), self._last_launch().pid)

    def _last_launch(self) -> Launch:
        try:
            return Launch(**json.loads((self.folder / "launch.json").read_text()))
        except (OSError, ValueError, TypeError):
            return Launch()

    def _note(self, launch: Launch) -> None:
        write_privately(self.folder / "launch.json", json.dumps(asdict(launch)))

    def _password(self) -> str:
        if not self.password_file.exists():
            system = [self._store.data / part / "system" for part in ("databases", "transactions")]
            if any(folder.exists() for folder in system):
                raise GbsflowError(
                    f"The password file {self.password_file} is gone. Put it back, or get a new password: "
                    f"run gbsflow db stop and delete {system[0]} and {system[1]}. The graph is kept."
                )
            write_privately(self.password_file, secrets.token_hex(16))
        return self.password_file.read_text().strip()

    def _end_helpers(self) -> None:
        """An import goes on alone when the command that began it is killed."""
        if orphan := processes.find(processes.mark("admin", self.folder)):
            processes.end(orphan)

    def _release(self) -> Release:
        return choose_release(self._settings.neo4j_version, self._last_launch().version)

    def _ready_runtime(self) -> Runtime:
        release = self._release()
        self._end_helpers()
        self._store.settle()
        return Runtime.of(release, self._settings.cache)

    def _start_anew(self, ready: str) -> None:
        heap = configuration.heap_megabytes(self._settings.neo4j_heap)
        runtime = self._ready_runtime()
        quick = cache_flags(runtime, "server")
        log.info("Starting the private Neo4j server. It stays up until: gbsflow db stop")
        for _ in range(3):
            last = self._last_launch()
            ports = configuration.free_ports(Ports(last.bolt, last.http))
            configuration.configure(self.folder, runtime.release, ports, self._password())
            launch = Launch(runtime.release.version, *ports)
            self._note(launch)
            command = runtime.server_command(self.folder, heap, processes.mark("server", self.folder), *quick)
            process = processes.launch(command, runtime.environment(), self._output)
            self._note(replace(launch, pid=process.pid))
            if self._wait(process, ready):
                return
            # Another program can take a port between our choosing it and Neo4j's binding it.
            if console.PORT_TAKEN not in console.read(self._output):
                break
        cause = console.cause(console.read(self._output))
        raise GbsflowError(f"The private Neo4j server did not start: {cause}. Its log is {self._output}.")

    def _wait(self, process: psutil.Process, ready: str) -> bool:
        try:
            return console.wait_for(ready, self._output, process, START_SECONDS)
        except TimeoutError:
            raise GbsflowError(
                f"The private Neo4j server is not ready after {START_SECONDS // 60} minutes. "
                f"See {self._output}, or run gbsflow db stop and try again."
            ) from None

    def _check_import(self, done: subprocess.CompletedProcess[str]) -> None:
        path = self._output.with_name("admin.log")
        write_privately(path, done.stdout)
        if done.returncode:
            raise GbsflowError(f"neo4j-admin failed: {console.cause(done.stdout)}. Its log is {path}.")
