"""The graph's backup of each dataset's current claims. It lets any machine continue any other's work.

The backup and the state folder each restore the other. Neither is copied before it has been verified.
"""

import logging
import random
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

from gbsflow.claims.inventory import read_inventory, verify_claims
from gbsflow.claims.model import CHECKSUMS, INVENTORY, VERSION, ClaimsVersion, State
from gbsflow.claims.state_folder import StateFolder
from gbsflow.database.connection import Bulk, Graph
from gbsflow.database.lock import WriteLock, write_lock
from gbsflow.database.manifest import read_manifest
from gbsflow.errors import GbsflowError

log = logging.getLogger(__name__)
_PART_BYTES = 4 << 20


def save(lock: WriteLock, state_folder: StateFolder, state: State) -> None:
    """Back up each version in `state` that the graph has no intact backup of."""
    for version in state.values():
        if _is_intact(lock.graph, version.run):
            continue
        if not state_folder.verified_version(version.run):
            raise GbsflowError(
                f"The claims of {version.dataset} in {state_folder.claims(version.run)} are damaged, so they "
                f"were not backed up. Ingest {version.dataset} again."
            )
        lock.run("MATCH (c:_Claims {_run: $run}) DETACH DELETE c", run=version.run)
        for part, parts, data in _packed(state_folder.claims(version.run)):
            values = Bulk(_run=version.run, _part=part, _parts=parts, _bytes=data)
            lock.run("CREATE (c:_Claims $values)", values=Bulk(values, _crc=zlib.crc32(data, part)))


def repair(graph: Graph, state_folder: StateFolder, state: State) -> None:
    """Take the write lock and save the backups again, if a quick look finds one of them damaged."""
    if all(_is_intact(graph, version.run, sample=True) for version in state.values()):
        return
    with write_lock(graph, "backup") as lock:
        save(lock, state_folder, restore_missing(graph, state_folder, read_manifest(graph).state))


def discard_others(lock: WriteLock, state: State) -> None:
    """Delete the backups of all versions that are not in `state`."""
    runs = [version.run for version in state.values()]
    others = "MATCH (c:_Claims) WHERE NOT coalesce(c._run, '') IN $runs WITH c LIMIT 4"
    while lock.run(f"{others} DETACH DELETE c RETURN 1", runs=runs):
        pass


def restore_missing(graph: Graph, state_folder: StateFolder, state: State) -> State:
    """Restore any claims that are missing or damaged. Return the part of `state` that the folder now has."""
    return {
        name: version
        for name, version in state.items()
        if _matches_inventory(state_folder, version) or _restore(graph, state_folder, version)
    }


def _matches_inventory(state_folder: StateFolder, version: ClaimsVersion) -> bool:
    return bool(
        read_inventory(state_folder.claims(version.run)) and state_folder.verified_version(version.run)
    )


def _count_parts(graph: Graph, run: str) -> int:
    """Count the parts of a backup. An incomplete backup counts as 0."""
    rows = graph.rows("MATCH (c:_Claims {_run: $run}) RETURN c._part AS part, c._parts AS parts", run=run)
    is_complete = all({"part": part, "parts": len(rows)} in rows for part in range(len(rows)))
    return len(rows) if is_complete else 0


def _read_part(graph: Graph, run: str, part: int) -> tuple[bytes, object]:
    """Return a part's bytes and its stored checksum. Earlier releases stored no checksum."""
    query = "MATCH (c:_Claims {_run: $run, _part: $part}) RETURN c._bytes AS data, c._crc AS crc"
    for row in graph.rows(query, run=run, part=part):
        if isinstance(row["data"], bytes | bytearray):
            return bytes(row["data"]), row["crc"]
    return b"", -1


def _is_intact(graph: Graph, run: str, sample: bool = False) -> bool:
    """Whether a backup is complete and matches its checksums. A `sample` reads only one part, at random."""
    if not (parts := _count_parts(graph, run)):
        return False
    for part in [random.SystemRandom().randrange(parts)] if sample else range(parts):
        data, crc = _read_part(graph, run, part)
        if crc != zlib.crc32(data, part):
            return False
    return True


def _packed(folder: Path) -> Iterator[tuple[int, int, bytes]]:
    """Zip a claims folder, and yield the number of each part, the count of parts, and the part's bytes."""
    with TemporaryFile(dir=folder.parent) as packed:
        with zipfile.ZipFile(packed, "w", strict_timestamps=False) as archive:
            for path in sorted(folder.rglob("*")):
                method = zipfile.ZIP_STORED if path.suffix == ".parquet" else zipfile.ZIP_DEFLATED
                if path not in (folder / VERSION, folder / CHECKSUMS, folder / INVENTORY):
                    archive.write(path, path.relative_to(folder), method)
        parts = -(-packed.tell() // _PART_BYTES)
        packed.seek(0)
        for part in range(parts):
            yield part, parts, packed.read(_PART_BYTES)


def _restore(graph: Graph, state_folder: StateFolder, version: ClaimsVersion) -> bool:
    """Make the folder's claims equal to the backup. Failing that, keep them if they seem intact."""
    folder, claims = state_folder.folder(version.run), state_folder.claims(version.run)
    folder.mkdir(parents=True, exist_ok=True)
    with state_folder.working(version.run), TemporaryDirectory(dir=folder) as scratch:
        if _matches_inventory(state_folder, version):
            return True
        unpacked = Path(scratch) / "claims"
        if _unpack(graph, version, unpacked):
            # The claims of format 1 have no inventory. They are replaced once, though nothing is wrong.
            if read_inventory(claims) or not claims.is_dir():
                log.info("Restoring the state folder's claims of %s from the graph.", version.dataset)
            _move_files(unpacked, claims)
        elif not _has_intact_files(state_folder, version):
            log.warning(
                "The claims of %s are missing or damaged both in the state folder and in the graph's backup. "
                "Its nodes and arcs stay in the graph. Ingest it again.",
                version.dataset,
            )
            return False
        state_folder.write_version(version)
    return True


def _has_intact_files(state_folder: StateFolder, version: ClaimsVersion) -> bool:
    """Whether the claims have no inventory but are plausible, or are intact in the shared state."""
    claims = state_folder.claims(version.run)
    if not read_inventory(claims) and claims.is_dir() and verify_claims(claims, version):
        return True
    return state_folder.fetch_version(version.run) is not None


def _unpack(graph: Graph, version: ClaimsVersion, folder: Path) -> bool:
    """Extract a backup into a new folder. Return False if the backup is missing or damaged."""
    crc = None
    with TemporaryFile(dir=folder.parent) as packed:
        for part in range(_count_parts(graph, version.run)):
            data, crc = _read_part(graph, version.run, part)
            if crc not in (None, zlib.crc32(data, part)):
                return False
            packed.write(data)
        try:
            archive = zipfile.ZipFile(packed)
            if archive.testzip():
                return False
        except Exception:  # Each field of a zip file fails in its own way.
            return False
        archive.extractall(folder)
    # A release that stored no checksums did not verify the claims before it backed them up either.
    return crc is not None or verify_claims(folder, version)


def _move_files(source: Path, target: Path) -> None:
    """Give `target` the files of `source`, one by one, so that a run which is reading them can go on."""
    if target.is_file():
        target.unlink()
    target.mkdir(exist_ok=True)
    for old in sorted(target.rglob("*"), reverse=True):
        new = source / old.relative_to(target)
        if old.is_dir() and not new.is_dir():
            shutil.rmtree(old)
        elif old.is_file() and not new.is_file() and old not in (target / VERSION, target / INVENTORY):
            old.unlink()
    for new in sorted(source.rglob("*")):
        if new.is_dir():
            (target / new.relative_to(source)).mkdir(exist_ok=True)
        else:
            new.replace(target / new.relative_to(source))
