"""Neo4j's jars in the user's cache: downloaded once, and verified against their pins."""

import hashlib
import logging
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from filelock import FileLock

from gbsflow.common.checksum import checksum
from gbsflow.database.server.java import Java
from gbsflow.database.server.releases import Jar
from gbsflow.errors import FetchError

log = logging.getLogger(__name__)


def install(jars: Sequence[Jar], folder: Path, java: Java) -> list[Path]:
    """Download the jars that are missing from `folder` or damaged, and return the paths of all."""
    last_verified = folder / "verified"
    if not (last_verified.exists() and last_verified.read_text() == _compute_fingerprint(jars, folder)):
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "lock"):
            if missing := [jar for jar in jars if not _has_pinned_checksum(folder / jar.filename, jar)]:
                log.info("Downloading Neo4j (%d jars) into %s. This is done once.", len(missing), folder)
                _download(missing, folder, java)
            last_verified.write_text(_compute_fingerprint(jars, folder))
    return [folder / jar.filename for jar in jars]


def _has_pinned_checksum(path: Path, jar: Jar) -> bool:
    return path.exists() and checksum(path) == jar.sha256


def _compute_fingerprint(jars: Sequence[Jar], folder: Path) -> str:
    """Digest the pins and the files' sizes and times. Jars are hashed again only if this changes."""
    paths = [folder / jar.filename for jar in jars]
    stats = [(stat.st_size, stat.st_mtime_ns) for stat in (path.stat() for path in paths if path.exists())]
    return hashlib.sha256(repr((jars, stats)).encode()).hexdigest()


def _download(jars: Sequence[Jar], folder: Path, java: Java) -> None:
    from gbsflow.database.server.maven import Mvn, download_with_jgo

    scratch = folder / "partial"
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(exist_ok=True)
    try:
        url = os.environ.get("GBSFLOW_MAVEN_URL")
        mvn = None if url else Mvn.find(java)
        paths = mvn.download(jars, scratch) if mvn else download_with_jgo(jars, scratch, url)
        remedy = "delete it from Maven's local repository and try again" if mvn else "try again"
        failures = []
        for jar, path in zip(jars, paths, strict=True):
            if isinstance(path, FetchError):
                failures.append(path)
            elif _has_pinned_checksum(path, jar):
                path.replace(folder / jar.filename)
            else:
                problem = f"The download of {jar.filename} is corrupt (its SHA-256 is not the pinned one)"
                failures.append(FetchError(f"{problem}: {remedy}."))
        if failures:
            raise failures[0]
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
