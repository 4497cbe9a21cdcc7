"""A Neo4j Community server that belongs to one state folder, and needs no Docker, system Java or root."""

import json
import logging
import secrets
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, replace

import psutil
from filelock import FileLock

from gbsflow.database.server import clients, configuration, console, importer, probes, processes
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
START_ATTEMPTS = 5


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
    serial: int = 0
    """The number of starts and imports so far. A stopped database changes only when this does."""

    @property
    def ports(self) -> Ports:
        return Ports(self.bolt, self.http)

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

    def serial_if_new(self) -> int | None:
        """Return the serial number for `import_store` if there is no database yet, and no server."""
        with self._hold_lock():
            return None if self.has_store or self.running else self._read_launch().serial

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

    def start(self, *, check_login: bool = False) -> Address:
        """Start the server unless it is running, and wait until it holds all its ports.

        A new server must also accept the password. With `check_login`, so must one that was running.
        """
        with self._hold_lock():
            process = self._find_process()
            if process and (
                not self._read_launch().bolt
                or console.STOPPING in console.read(self._console_log)
                or not self._wait_until_ready(process)
            ):
                # Its state folder was deleted while it ran, or a stop or a failing start was interrupted.
                processes.stop(process)
                process = None
            if not process:
                self._launch()
            launch = self._read_launch()
            address = Address(
                launch.uri, USERNAME, self._ensure_password(), DATABASE, launch.browser, private=True
            )
            if (check_login or not process) and (problem := probes.find_login_problem(address)):
                raise self.explain_login(problem)
            return address

    def explain_login(self, problem: str) -> GbsflowError:
        return GbsflowError(
            f"The private Neo4j server {problem}. Its log is {self._console_log}. If {self.password_file} "
            f"was changed, {self._password_remedy()}"
        )

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Keep `stop_if_unused` from stopping the server. Enter this before `start`."""
        with ExitStack() as stack:
            with self._hold_lock():
                stack.enter_context(clients.marked(self.folder / "clients"))
            yield

    def stop_if_unused(self, is_empty: Callable[[], bool]) -> int | None:
        """Stop the server if the caller is its only client and `is_empty` agrees. Return its serial."""
        with self._hold_lock():
            process = self._find_process()
            if not process or clients.count(self.folder / "clients") > 1 or not is_empty():
                return None
            processes.stop(process, STOP_SECONDS)
            return self._read_launch().serial

    def stop(self, grace_seconds: float = STOP_SECONDS) -> bool:
        """Stop the server, and return whether it was running. It is killed after `grace_seconds`."""
        if not self.folder.exists() and not self.running:
            return False
        with self._hold_lock():
            self._stop_orphaned_import()
            if process := self._find_process():
                processes.stop(process, grace_seconds)
            return process is not None

    def import_store(self, args: Sequence[str], *, serial: int | None = None) -> bool:
        """Replace the database atomically, by running `neo4j-admin database import full` with `args`.

        Return whether it was imported. A caller that found the database empty gives the `serial` of that
        moment, and nothing is imported if another start or import has come since.
        """
        with self._hold_lock():
            if serial is not None and (serial != self._read_launch().serial or self.running):
                return False
            if self.running:
                raise GbsflowError("An import needs the private server to be stopped: run gbsflow db stop.")
            runtime = self._recover_and_install()
            flags = [processes.make_marker("admin", self.folder), *find_cache_flags(runtime, "importer")]
            try:
                self._check_import(importer.run(runtime, self._files.partial_import, flags, args))
                last = self._read_launch()
                self._save_launch(replace(last, version=runtime.release.version, serial=last.serial + 1))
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
            launch = Launch(**json.loads((self.folder / "launch.json").read_text()))
        except (OSError, ValueError, TypeError):
            return Launch()
        numbers = (*launch.ports, launch.pid or 0, launch.serial)
        return launch if all(type(number) is int for number in numbers) else Launch()

    def _save_launch(self, launch: Launch) -> None:
        write_private_file(self.folder / "launch.json", json.dumps(asdict(launch)))

    def _ensure_password(self) -> str:
        """Return the password, and generate it first if the server is new."""
        if not self.password_file.exists():
            if any((self._files.data / part / "system").exists() for part in DATA_FOLDERS):
                raise GbsflowError(
                    f"The password file {self.password_file} is missing: {self._password_remedy()}"
                )
            write_private_file(self.password_file, secrets.token_hex(16))
        return self.password_file.read_text(errors="replace").strip()

    def _password_remedy(self) -> str:
        store, logs = (self._files.data / part / "system" for part in DATA_FOLDERS)
        return (
            f"restore it, or get a new password: run gbsflow db stop, and delete that file, {store} and "
            f"{logs}. The graph is kept."
        )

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

    def _launch(self) -> None:
        heap = configuration.choose_heap_megabytes(self._settings.neo4j_heap)
        runtime = self._recover_and_install()
        flags = find_cache_flags(runtime, "server")
        log.info("Starting the private Neo4j server. It stays up until: gbsflow db stop")
        for _ in range(START_ATTEMPTS):
            last = self._read_launch()
            ports = configuration.choose_ports(last.ports)
            configuration.write_configuration(self.folder, runtime.release, ports, self._ensure_password())
            launch = Launch(runtime.release.version, ports.bolt, ports.http, serial=last.serial + 1)
            self._save_launch(launch)
            command = runtime.make_server_command(
                self.folder, heap, processes.make_marker("server", self.folder), *flags
            )
            process = processes.launch(command, runtime.make_environment(), self._console_log)
            self._save_launch(replace(launch, pid=process.pid))
            if self._wait_until_ready(process):
                return
            processes.stop(process)
            # Another program can take a port after it was chosen and before Neo4j binds it.
            if not console.PORT_TAKEN.search(console.read(self._console_log)):
                break
        cause = console.find_cause(console.read(self._console_log))
        raise GbsflowError(
            f"The private Neo4j server did not start: {cause}. Its log is {self._console_log}."
        )

    def _wait_until_ready(self, process: psutil.Process) -> bool:
        """Wait until the server has started and holds its ports. Return False if it cannot."""
        ports = self._read_launch().ports
        try:
            # The ports come first, since a server that has run for a while may have lost its log.
            if probes.is_listening(process, ports):
                return True
            started = console.wait_for(console.READY, self._console_log, process, START_SECONDS)
            return started and probes.is_listening(process, ports) is not False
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
