"""The state folder: the summary, the claims and the rejected rows of each run."""

import json
import os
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

from gbsflow.claims.model import FORMAT, ClaimsVersion, State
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


def write_atomically(path: Path, data: bytes) -> None:
    """Replace a file whole or not at all."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _is_idle(path: Path) -> bool:
    try:
        return time.time() - path.stat().st_mtime > _IDLE_SECONDS
    except FileNotFoundError:
        return False


def check_format(found: object, what: object) -> None:
    if found != FORMAT:
        raise GbsflowError(f"{what} has format {found}, and this gbsflow reads {FORMAT}. Upgrade gbsflow.")


class StateFolder:
    def __init__(self, settings: Settings) -> None:
        self.path = settings.state_folder
        self.shared = (
            SharedState(settings.shared_state, self.path / "runs") if settings.shared_state else None
        )
        with suppress(FileNotFoundError, ValueError):
            check_format(json.loads((self.path / "format.json").read_bytes())["format"], self.path)

    def folder(self, run: str) -> Path:
        if not _RUN.fullmatch(run):
            raise UsageError(f'"{run}" is not the name of a run. `gbsflow runs` lists them.')
        return self.path / "runs" / run

    def claims(self, run: str) -> Path:
        return self.folder(run) / "claims"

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
        self._write(self.folder(summary.run) / "run.json", summary.model_dump_json(indent=2).encode())

    def end(self, summary: Summary) -> None:
        """Save a run's final summary, and delete its temporary files."""
        # First, so that a full disk has room for the summary.
        shutil.rmtree(self.work(summary.run), ignore_errors=True)
        self.save(summary)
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
        """Read the version of a run's claims. It is written last, so claims that have one are complete."""
        try:
            return ClaimsVersion.model_validate_json((self.claims(run) / "version.json").read_bytes())
        except (FileNotFoundError, ValidationError):
            return None

    def fetch_version(self, run: str) -> ClaimsVersion | None:
        """Like `version`, but first download the claims if another machine made them."""
        if self.shared and not self.version(run):
            self.shared.fetch_claims(run)
        return self.version(run)

    def schema(self, run: str) -> Schema:
        """The schema under which a run made its claims."""
        return Schema.model_validate_json((self.claims(run) / "schema.json").read_bytes())

    def write_version(self, version: ClaimsVersion) -> None:
        self._write(self.claims(version.run) / "version.json", version.model_dump_json().encode())

    def last_seen(self) -> State:
        """The state of the graph when this folder last saw it, for commands that need no database."""
        try:
            state = _STATE.validate_json((self.path / "graph.json").read_bytes())
        except (FileNotFoundError, ValidationError):
            return {}
        return {name: version for name, version in state.items() if self.version(version.run)}

    def record_state(self, state: State) -> None:
        """Remember the state that the graph is in now, for `last_seen`."""
        if state != self.last_seen():
            self._write(self.path / "graph.json", _STATE.dump_json(state))

    def runs(self) -> list[Summary]:
        """The summaries of all runs, oldest first."""
        if self.shared:
            self.shared.exchange()
        found = (self._read(path) for path in self.path.glob("runs/*/run.json"))
        return sorted(filter(None, found), key=lambda summary: summary.started)

    def run(self, name: str) -> Summary:
        """Find a run by its name, by the start or end of its name, or as the word "last"."""
        runs = self.runs()
        found = (
            runs[-1:]
            if name == "last"
            else [r for r in runs if r.run.startswith(name) or r.run.endswith(name)]
        )
        if len(found) == 1:
            return found[0]
        problem = "More than one run is" if found else f"No run in {self.path} is"
        raise UsageError(
            f'{problem} called "{name}". {suggest(name, [r.run for r in (found or runs)[-12:]])}'
        )

    def prune(self, state: State) -> None:
        """Delete the files of old runs. The claims that `state` needs are always kept."""
        runs = self.runs()[::-1]
        keep = {version.run for version in state.values()}
        counted: Counter[tuple[str, bool]] = Counter()
        for summary in runs:
            changed = summary.before != summary.after and summary.status in ("done", "running")
            counted[summary.dataset, changed] += 1
            idle = _is_idle(self.folder(summary.run) / "run.json")
            alive = summary.status == "running" or (summary.status == "interrupted" and not idle)
            if alive or counted[summary.dataset, changed] <= (KEPT_CHANGES if changed else KEPT_OTHERS):
                keep.update(filter(None, (summary.run, summary.before, summary.after)))
            if summary.status == "interrupted" and idle:
                self.end(summary)
        listed = {summary.run for summary in runs[:KEPT_SUMMARIES]}
        for folder in self.path.glob("runs/*/"):
            if folder.name not in keep and (folder.name in listed or _is_idle(folder)):
                (folder / "claims" / "version.json").unlink(missing_ok=True)
                shutil.rmtree(folder / "claims" if folder.name in listed else folder, ignore_errors=True)
        if self.shared:
            unkept = {summary.run for summary in runs} - keep
            self.shared.discard(claims=unkept, summaries=unkept - listed)

    def _read(self, path: Path) -> Summary | None:
        try:
            summary = Summary.model_validate_json(path.read_bytes())
        except (FileNotFoundError, ValidationError):
            return None
        if summary.status == "running":
            with suppress(Timeout), FileLock(path.with_name("lock"), timeout=0):
                summary.status = "interrupted"
        return summary

    def _write(self, path: Path, data: bytes) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        if not (stamp := self.path / "format.json").exists():
            write_atomically(stamp, json.dumps({"format": FORMAT}).encode())
        write_atomically(path, data)
