"""The graph's backup of each dataset's current claims. It lets any machine continue any other's work."""

import logging
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

from gbsflow.claims.model import CHECKSUMS, ClaimsVersion, State
from gbsflow.claims.state_folder import StateFolder
from gbsflow.database.connection import Bulk, Graph
from gbsflow.database.lock import WriteLock

log = logging.getLogger(__name__)
_PART_BYTES = 4 << 20


def save(lock: WriteLock, state_folder: StateFolder, state: State) -> None:
    """Back up each version in `state` that the graph has no complete backup of."""
    for version in state.values():
        found = _parts(lock.graph, version.run)
        if _is_whole(found):
            continue
        if found:
            lock.run("MATCH (c:_Claims {_run: $run}) DELETE c", run=version.run)
        for part, parts, data in _packed(state_folder.claims(version.run)):
            values = Bulk(_run=version.run, _part=part, _parts=parts, _bytes=data)
            lock.run("CREATE (c:_Claims $values)", values=values)


def discard_others(lock: WriteLock, state: State) -> None:
    """Delete the backups of all versions that are not in `state`."""
    runs = [version.run for version in state.values()]
    while lock.run("MATCH (c:_Claims) WHERE NOT c._run IN $runs WITH c LIMIT 4 DELETE c RETURN 1", runs=runs):
        pass


def restore_missing(graph: Graph, state_folder: StateFolder, state: State) -> State:
    """Restore any claims that the state folder lacks. Return the part of `state` that it now has."""
    return {
        name: v
        for name, v in state.items()
        if state_folder.version(v.run) or _restore(graph, state_folder, v)
    }


def _parts(graph: Graph, run: str) -> list[int]:
    """List the stored parts of a backup. Each item is the number of parts that the whole should have."""
    rows = graph.rows("MATCH (c:_Claims {_run: $run}) RETURN c._parts AS n", run=run)
    return [row["n"] for row in rows]


def _is_whole(parts: list[int]) -> bool:
    return bool(parts) and len(parts) == parts[0]


def _packed(folder: Path) -> Iterator[tuple[int, int, bytes]]:
    """Zip a claims folder, and yield the number of each part, the count of parts, and the part's bytes."""
    with TemporaryFile(dir=folder.parent) as packed:
        with zipfile.ZipFile(packed, "w") as archive:
            for path in sorted(folder.rglob("*")):
                method = zipfile.ZIP_STORED if path.suffix == ".parquet" else zipfile.ZIP_DEFLATED
                if path not in (folder / "version.json", folder / CHECKSUMS):
                    archive.write(path, path.relative_to(folder), method)
        parts = -(-packed.tell() // _PART_BYTES)
        packed.seek(0)
        for part in range(parts):
            yield part, parts, packed.read(_PART_BYTES)


def _restore(graph: Graph, state_folder: StateFolder, version: ClaimsVersion) -> bool:
    if not _is_whole(_parts(graph, version.run)):
        return False
    log.info("The state folder lacks %s as the graph holds it. Restoring it from the graph.", version.dataset)
    state_folder.folder(version.run).mkdir(parents=True, exist_ok=True)
    with (
        state_folder.working(version.run),
        TemporaryDirectory(dir=state_folder.folder(version.run)) as scratch,
    ):
        if state_folder.version(version.run):
            return True
        with (Path(scratch) / "claims.zip").open("w+b") as packed:
            query = "MATCH (c:_Claims {_run: $run}) WITH c ORDER BY c._part RETURN c._bytes"
            for (data,) in graph.stream(query, run=version.run):
                packed.write(data)
            shutil.rmtree(state_folder.claims(version.run), ignore_errors=True)
            try:
                zipfile.ZipFile(packed).extractall(state_folder.claims(version.run))
            except zipfile.BadZipFile:
                return False
        state_folder.write_version(version)
    return True
