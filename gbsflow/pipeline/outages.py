"""Lets a run go on when some of its URLs cannot be fetched.

A run with several locations keeps the files that each URL gave. If a URL fails later, those files are read in
its place. Its part of the graph then stays exactly as it was, even where it shares nodes with the other
locations or refers to them. Without such a copy, the run deletes nothing.
"""

import os
import shutil
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import BaseModel, ValidationError

from gbsflow.claims.state_folder import StateFolder
from gbsflow.common.checksum import checksum
from gbsflow.fetch import is_url, redact
from gbsflow.source import File

_RECORD = "locations.json"


class _Copy(BaseModel):
    path: str
    """Relative to the run's folder of copies."""
    name: str
    charset: str | None
    checksum: str


class _Record(BaseModel):
    """The locations of a run. It is stored with the claims, and the copies only in the state folder."""

    copies: dict[str, list[_Copy] | None] = {}
    """The files that can stand in for each location, by its redacted name. None if there are none."""
    is_whole: bool = False
    """Whether all the claims come from these locations, and none was carried over from an earlier run."""


@dataclass
class Fetched:
    """The outcome of fetching each of a run's locations."""

    locations: Sequence[str] = ()
    by_url: dict[str, list[File]] = field(default_factory=dict)
    """The files of each URL whose part is known: those that it gave, or those that stand in for it."""
    failures: dict[str, str] = field(default_factory=dict)
    """The error message for each URL that could not be fetched."""

    @property
    def unreachable(self) -> list[str]:
        """The URLs that could not be fetched, without their secrets."""
        return list(map(redact, self.failures))

    @property
    def gaps(self) -> list[str]:
        """Describe the failed URLs for which nothing stands in."""
        return [
            f"{redact(url)} could not be fetched, and no copy can stand in for it."
            for url in self.failures
            if url not in self.by_url
        ]

    def stand_in(self, url: str, state_folder: StateFolder, last: str | None) -> list[File]:
        """Return the files to read in place of a URL that failed. `last` is the dataset's last run."""
        files = _recall(redact(url), self.locations, state_folder, last) if last else []
        if files is not None:
            self.by_url[url] = files
        return files or []

    def save(self, state_folder: StateFolder, run: str, *, keep_files: bool, is_whole: bool) -> None:
        """Record the locations with a run's claims. With `keep_files`, also keep the files of its URLs."""
        names = Counter(map(redact, self.locations))
        record = _Record(copies=dict.fromkeys(names), is_whole=is_whole)
        folder = state_folder.fetched(run)
        shutil.rmtree(folder, ignore_errors=True)
        for number, (url, files) in enumerate(self.by_url.items()):
            if all(file.remembered for file in files):
                record.copies[redact(url)] = []
            # URLs that differ only in a secret have one name, so their copies could be mixed up.
            elif keep_files and len(names) > 1 and names[redact(url)] == 1:
                record.copies[redact(url)] = _keep(files, folder, str(number))
        (state_folder.claims(run) / _RECORD).write_text(record.model_dump_json(), "utf-8")


def can_go_without(location: str, locations: Sequence[str]) -> bool:
    """Whether a run goes on if this location fails. A missing local file is a mistake, and not an outage."""
    return is_url(location) and len(locations) > 1


def _recall(name: str, locations: Sequence[str], state_folder: StateFolder, run: str) -> list[File] | None:
    """Return the files that a location gave in an earlier run, or None if they are not known."""
    try:
        record = _Record.model_validate_json((state_folder.claims(run) / _RECORD).read_bytes())
    except (FileNotFoundError, ValidationError):
        return None
    if name not in record.copies:
        # A new location has given nothing, unless it is the new address of one that is no longer named.
        return [] if record.is_whole and record.copies.keys() <= set(map(redact, locations)) else None
    if (copies := record.copies[name]) is None:
        return None
    files = [File(state_folder.fetched(run) / copy.path, copy.name, copy.charset) for copy in copies]
    pairs = zip(files, copies, strict=True)
    is_intact = all(file.path.is_file() and checksum(file.path) == copy.checksum for file, copy in pairs)
    return files if is_intact else None


def _keep(files: Sequence[File], folder: Path, subfolder: str) -> list[_Copy]:
    """Link or copy files into a folder. They keep their layout, since a package refers to its own files."""
    root = os.path.commonpath([file.path.absolute().parent for file in files])
    copies = []
    for file in files:
        relative = Path(subfolder, file.path.absolute().relative_to(root))
        target = folder / relative
        target.parent.mkdir(parents=True, exist_ok=True)
        if not target.exists():
            try:
                target.hardlink_to(file.path)
            except OSError:
                shutil.copyfile(file.path, target)
        copies.append(
            _Copy(path=relative.as_posix(), name=file.name, charset=file.charset, checksum=checksum(target))
        )
    return copies
