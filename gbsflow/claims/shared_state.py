"""Shares finished runs through an fsspec URL, so that any machine can list, report and undo them.

A run works in its own state folder, because it needs locks and renames. When it ends, two files are uploaded:

    accounts/RUN.zip    its summary, rejects and links to review, which every state folder fetches
    claims/RUN.zip      its claims, which a state folder fetches when it needs them

The graph never depends on these files, so an unreachable URL is only a warning. The next exchange catches up.
"""

import json
import logging
import secrets
import shutil
import time
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path, PurePosixPath, PureWindowsPath
from tempfile import TemporaryDirectory

from gbsflow.claims.durable import flush, write_with_spare
from gbsflow.claims.inventory import is_damaged
from gbsflow.claims.model import VERSION
from gbsflow.errors import UsageError
from gbsflow.fetch import redact
from gbsflow.fetch.masking import mask_secrets

log = logging.getLogger(__name__)

_SUMMARY = "run.json"
_QUIET_SECONDS = 300
_quiet_until: dict[str, float] = {}
"""When each URL may be warned about again. A run opens the shared state several times."""


class SharedState:
    def __init__(self, url: str, runs: Path) -> None:
        import fsspec

        self.shown, self.runs = redact(url), runs
        # Some file systems connect as they are made, so that waits until one is needed.
        self._open = partial(fsspec.url_to_fs, url, use_listings_cache=False)
        protocol = fsspec.utils.get_protocol(url)
        try:
            fsspec.get_filesystem_class(protocol)
        except (ImportError, ValueError) as error:
            if protocol in ("s3", "s3a"):
                raise UsageError(
                    f"GBSFLOW_STATE is {self.shown}, and S3 needs an extra package. Install it with: "
                    "pip install 'gbsflow[s3]'"
                ) from None
            raise UsageError(f"GBSFLOW_STATE is {self.shown}, which cannot be opened: {error}") from None

    def send(self, run: str) -> None:
        folder = self.runs / run
        with self._warning_on_failure():
            # The claims go first, so that a run which is listed has them.
            if (folder / "claims" / VERSION).exists() and not is_damaged(folder / "claims"):
                self._upload("claims", run, folder / "claims", (folder / "claims").rglob("*"))
            self._upload("accounts", run, folder, [folder / _SUMMARY, *folder.glob("*.csv")])

    def exchange(self) -> None:
        """Upload the finished runs that the URL lacks, and download the summaries that this folder lacks."""
        with self._warning_on_failure():
            there = self._listed("accounts")
            here = {path.parent.name for path in self.runs.glob(f"*/{_SUMMARY}")}
            for run in sorted(here - there):
                if not (self.runs / run / "work").exists():
                    self.send(run)
            for run in sorted(there - here):
                self._fetch_summary(run)

    def fetch_claims(self, run: str) -> None:
        with self._warning_on_failure(), suppress(FileNotFoundError), self._download("claims", run) as claims:
            (self.runs / run).mkdir(exist_ok=True)
            flush([*claims.rglob("*"), claims])
            shutil.rmtree(self.runs / run / "claims", ignore_errors=True)
            claims.replace(self.runs / run / "claims")

    def discard(self, claims: set[str], summaries: set[str]) -> None:
        with self._warning_on_failure():
            filesystem, root = self._open()
            for kind, runs in (("claims", claims), ("accounts", summaries)):
                for run in runs and runs & self._listed(kind):
                    with suppress(FileNotFoundError):
                        filesystem.rm_file(f"{root}/{kind}/{run}.zip")

    def _fetch_summary(self, run: str) -> None:
        with suppress(FileNotFoundError), self._download("accounts", run) as files:
            summary = json.loads((files / _SUMMARY).read_bytes())
            for key in ("rejects", "review"):
                if summary[key]:
                    # The sender's path, in either kind of slash.
                    summary[key] = str(self.runs.joinpath(*PureWindowsPath(summary[key]).parts[-2:]))
            (self.runs / run).mkdir(exist_ok=True)
            for file in files.glob("*.csv"):
                file.replace(self.runs / run / file.name)
            write_with_spare(self.runs / run / _SUMMARY, json.dumps(summary, indent=2).encode())

    def _listed(self, kind: str) -> set[str]:
        filesystem, root = self._open()
        try:
            paths = map(PurePosixPath, filesystem.ls(f"{root}/{kind}", detail=False))
        except FileNotFoundError:
            return set()
        return {path.stem for path in paths if path.suffix == ".zip" and not path.name.startswith(".")}

    def _upload(self, kind: str, run: str, folder: Path, files: Iterable[Path]) -> None:
        filesystem, root = self._open()
        with self._scratch() as scratch:
            with zipfile.ZipFile(scratch / "packed", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                for file in files:
                    archive.write(file, file.relative_to(folder))
            unfinished = f"{root}/{kind}/{run}.{secrets.token_hex(4)}"
            filesystem.makedirs(f"{root}/{kind}", exist_ok=True)
            filesystem.put_file(str(scratch / "packed"), unfinished)
            filesystem.mv(unfinished, f"{root}/{kind}/{run}.zip")

    @contextmanager
    def _download(self, kind: str, run: str) -> Iterator[Path]:
        filesystem, root = self._open()
        with self._scratch() as scratch:
            filesystem.get_file(f"{root}/{kind}/{run}.zip", str(scratch / "packed"))
            with zipfile.ZipFile(scratch / "packed") as archive:
                archive.extractall(scratch / "files")
            yield scratch / "files"

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        self.runs.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=self.runs.parent, prefix="scratch-") as folder:
            yield Path(folder)

    @contextmanager
    def _warning_on_failure(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Each file system has errors of its own.
            if time.monotonic() >= _quiet_until.get(self.shown, 0):
                _quiet_until[self.shown] = time.monotonic() + _QUIET_SECONDS
                cause = mask_secrets(str(error)) or type(error).__name__
                log.warning(
                    "Runs could not be shared through %s, so they stay in this state folder: %s",
                    self.shown,
                    cause,
                )
