"""The state folder: the summary, the claims and the rejected rows of each run."""

import json
import re
import secrets
import shutil
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

from gbsflow.claims.durable import (
    discard_spare,
    read_if_possible,
    read_or_restore,
    write_atomically,
    write_with_spare,
)
from gbsflow.claims.inventory import record_claims, verify_claims
from gbsflow.claims.model import FORMAT, VERSION, ClaimsVersion, State
from gbsflow.claims.shared_state import SharedState
from gbsflow.claims.summary import Action, Summary
from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.gbs import Schema
from gbsflow.settings import Settings

KEPT_CHANGES = 10
"""This many of a dataset's latest changes keep their claims, and so can be undone."""
KEPT_OTHERS = 3
"""This many of a dataset's other latest runs, such as checks, keep their claims too."""
KEPT_SUMMARIES = 1000
_IDLE_SECONDS = 300
"""A run that has saved nothing for this long, and holds no lock, is taken to have died."""

_STATE = TypeAdapter(State)
_RUN = re.compile(r"[\w-]+")


def _is_idle(path: Path) -> bool:
    try:
        return time.time() - path.stat().st_mtime > _IDLE_SECONDS
    except FileNotFoundError:
        return False


def check_format(found: object, what: object) -> None:
    if found not in range(1, FORMAT + 1):
        raise GbsflowError(f"{what} has format {found}, and this gbsflow reads {FORMAT}. Upgrade gbsflow.")


class StateFolder:
    def __init__(self, settings: Settings) -> None:
        self.path = settings.state_folder
        self.shared = (
            SharedState(settings.shared_state, self.path / "runs") if settings.shared_state else None
        )
        self._format: int | None = None
        self._check_stamp()

    def folder(self, run: str) -> Path:
        if not _RUN.fullmatch(run):
            raise UsageError(f'"{run}" is not the name of a run. `gbsflow runs` lists them.')
        return self.path / "runs" / run

    def claims(self, run: str) -> Path:
        return self.folder(run) / "claims"

    def fetched(self, run: str) -> Path:
        """The folder for copies of what a run's URLs gave. It lasts as long as the run's claims."""
        return self.folder(run) / "fetched"

    def work(self, run: str) -> Path:
        """The folder for files that last only as long as the run."""
        return self.folder(run) / "work"

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """Give a temporary folder for work that is not a run."""
        self.path.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=self.path, prefix="scratch-") as folder:
            yield Path(folder)

    def begin(self, dataset: str, action: Action) -> Summary:
        """Name a new run, and make its folder."""
        now = datetime.now(UTC)
        summary = Summary(
            run=f"{now:%Y%m%d-%H%M%S}-{secrets.token_hex(3)}", dataset=dataset, action=action, started=now
        )
        self.work(summary.run).mkdir(parents=True)
        self.save(summary)
        return summary

    def save(self, summary: Summary) -> None:
        path = self._summary_file(summary.run)
        discard_spare(path)
        write_atomically(path, summary.model_dump_json(indent=2).encode())

    def end(self, summary: Summary) -> None:
        """Save a run's final summary, and delete its temporary files."""
        # First, so that a full disk has room for the summary.
        shutil.rmtree(self.work(summary.run), ignore_errors=True)
        write_with_spare(self._summary_file(summary.run), summary.model_dump_json(indent=2).encode())
        if self.shared:
            self.shared.send(summary.run)

    def mark_finished(self, run: str, by: str) -> None:
        """Record that an unfinished run's change is now in the graph."""
        if summary := self._read(self.folder(run) / "run.json"):
            summary.status, summary.error = "done", None
            summary.warnings.append(f"It was cut short, and run {by} finished it.")
            self.end(summary)

    @contextmanager
    def working(self, run: str) -> Iterator[None]:
        """Mark a run as alive. The system lifts the mark if the process dies."""
        with FileLock(self.folder(run) / "lock"):
            yield

    def version(self, run: str) -> ClaimsVersion | None:
        """Read the version of a run's claims, without checking the claims themselves."""
        try:
            version = ClaimsVersion.model_validate_json((self.claims(run) / VERSION).read_bytes())
        except (OSError, ValidationError):
            return None
        return version if version.run == run else None

    def verified_version(self, run: str) -> ClaimsVersion | None:
        """Like `version`, but return None unless all the files of the claims are intact."""
        version = self.version(run)
        return version if version and verify_claims(self.claims(run), version) else None

    def fetch_version(self, run: str) -> ClaimsVersion | None:
        """Like `verified_version`, but download missing or damaged claims from the shared state."""
        version = self.verified_version(run)
        if version or not self.shared:
            return version
        self.shared.fetch_claims(run)
        return self.verified_version(run)

    def schema(self, run: str) -> Schema:
        """The schema under which a run made its claims."""
        return Schema.model_validate_json((self.claims(run) / "schema.json").read_bytes())

    def write_version(self, version: ClaimsVersion) -> None:
        """Record that a run's claims are complete, once they are on disk."""
        self._make_folder(self.claims(version.run))
        record_claims(self.claims(version.run), version)

    def last_seen(self) -> State:
        """The state of the graph when this folder last saw it, or nothing if that record is damaged."""
        return self._read_state() or {}

    def find_damage(self) -> Path | None:
        """Return the file or folder, if any, whose damage makes `last_seen` unusable without the graph."""
        state = self._read_state()
        if state is None:
            return self.path / "graph.json"
        return next((self.claims(v.run) for v in state.values() if not self.fetch_version(v.run)), None)

    def record_state(self, state: State) -> None:
        """Remember the state that the graph is in now, for `last_seen`."""
        if state != self._read_state():
            self._make_folder(self.path)
            with FileLock(self.path / "graph.lock"):
                write_with_spare(self.path / "graph.json", _STATE.dump_json(state))

    def runs(self) -> list[Summary]:
        """The summaries of all runs, oldest first."""
        if self.shared:
            self.shared.exchange()
        found = (self._read(folder / "run.json") for folder in self.path.glob("runs/*/"))
        return sorted(filter(None, found), key=lambda summary: summary.started)

    def run(self, name: str) -> Summary:
        """Find a run by its name, by the start or end of its name, or as the word "last"."""
        runs = self.runs()
        if name == "last":
            self.require_summaries_after(runs[-1] if runs else None)
        found = (
            runs[-1:]
            if name == "last"
            else [r for r in runs if r.run.startswith(name) or r.run.endswith(name)]
        )
        if len(found) == 1:
            return found[0]
        for run in self._damaged_summaries():
            if not found and (run.startswith(name) or run.endswith(name)):
                raise self._lost_summary(run)
        problem = "More than one run is" if found else f"No run in {self.path} is"
        raise UsageError(
            f'{problem} called "{name}". {suggest(name, [r.run for r in (found or runs)[-12:]])}'
        )

    def require_summaries_after(self, summary: Summary | None) -> None:
        """Refuse to take a run for the last one if the summary of a later run is damaged."""
        for run in self._damaged_summaries():
            # A run's name starts with the second in which it began.
            if summary is None or run.rpartition("-")[0] >= summary.run.rpartition("-")[0]:
                raise self._lost_summary(run)

    def prune(self, state: State) -> None:
        """Delete the files of old runs. The claims that `state` needs are always kept."""
        runs = self.runs()[::-1]
        keep = {version.run for version in state.values()}
        counted: Counter[tuple[str, bool]] = Counter()
        for summary in runs:
            changed = summary.before != summary.after and (
                summary.has_finished or summary.status == "running"
            )
            counted[summary.dataset, changed] += 1
            idle = _is_idle(self.folder(summary.run) / "run.json")
            alive = summary.status == "running" or (summary.status == "interrupted" and not idle)
            if alive or counted[summary.dataset, changed] <= (KEPT_CHANGES if changed else KEPT_OTHERS):
                keep.update(filter(None, (summary.run, summary.before, summary.after)))
            if summary.status == "interrupted" and idle:
                self.end(summary)
            if alive:
                keep.update(derived.name for derived in self.path.glob(f"runs/{summary.run}-*"))
        listed = {summary.run for summary in runs[:KEPT_SUMMARIES]}
        for folder in self.path.glob("runs/*/"):
            if folder.name not in keep and (folder.name in listed or _is_idle(folder)):
                (folder / "claims" / VERSION).unlink(missing_ok=True)
                shutil.rmtree(folder / "fetched", ignore_errors=True)
                shutil.rmtree(folder / "claims" if folder.name in listed else folder, ignore_errors=True)
        if self.shared:
            unkept = {summary.run for summary in runs} - keep
            self.shared.discard(claims=unkept, summaries=unkept - listed)

    def _read(self, path: Path) -> Summary | None:
        try:
            summary = Summary.model_validate_json(read_or_restore(path) or b"")
        except ValidationError:
            return None
        if summary.status == "running":
            with suppress(Timeout), FileLock(path.with_name("lock"), timeout=0):
                summary.status = "interrupted"
        return summary

    def _damaged_summaries(self) -> list[str]:
        return sorted(path.parent.name for path in self.path.glob("runs/*/run.json") if not self._read(path))

    def _lost_summary(self, run: str) -> GbsflowError:
        return GbsflowError(
            f"The summary {self.folder(run) / 'run.json'} is damaged and has no spare copy, so run {run} "
            "cannot be undone or reported. Ingest the source that you want instead, or name another run."
        )

    def _read_state(self) -> State | None:
        """Read graph.json. Return None if it is damaged, or gone although a dataset was loaded."""
        data = read_or_restore(self.path / "graph.json")
        if data is None:
            summaries = (
                self._read(claims.with_name("run.json")) for claims in self.path.glob("runs/*/claims")
            )
            loaded = any(each and each.action == "ingest" and each.has_finished for each in summaries)
            return None if loaded and not self.shared else {}
        try:
            return _STATE.validate_json(data)
        except ValidationError:
            return None

    def _summary_file(self, run: str) -> Path:
        self._make_folder(self.folder(run))
        return self.folder(run) / "run.json"

    def _make_folder(self, folder: Path) -> None:
        """Make a folder to write in. The files of an earlier format need no change, only a new stamp."""
        folder.mkdir(parents=True, exist_ok=True)
        if self._format != FORMAT:
            self._write_stamp()

    def _check_stamp(self) -> None:
        """Refuse the folder of a later release. A stamp that names no format is written again."""
        if (data := read_if_possible(self.path / "format.json")) is None:
            return
        with suppress(ValueError, LookupError, TypeError):
            found = json.loads(data)["format"]
            if type(found) is int and found >= 1:
                check_format(found, self.path)
                self._format = found
                return
        with suppress(OSError):
            self._write_stamp()

    def _write_stamp(self) -> None:
        write_atomically(self.path / "format.json", json.dumps({"format": FORMAT}).encode())
        self._format = FORMAT
