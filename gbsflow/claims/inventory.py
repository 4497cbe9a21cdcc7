"""The inventory of a claims folder: the size and CRC-32 of each file, by which damage is noticed."""

import json
import zlib
from contextlib import suppress
from pathlib import Path

from gbsflow.claims.durable import flush, write_atomically
from gbsflow.claims.model import CHECKSUMS, INVENTORY, VERSION, ClaimsVersion

_BLOCK_BYTES = 1 << 20


def record_claims(folder: Path, version: ClaimsVersion) -> None:
    """Flush a folder of claims to disk, then write its inventory, and last its version."""
    text = version.model_dump_json().encode()
    flush([*folder.rglob("*"), folder, folder.parent, folder.parent.parent])
    files = _describe_files(folder) | {VERSION: [len(text), zlib.crc32(text)]}
    write_atomically(folder / INVENTORY, json.dumps(files).encode())
    write_atomically(folder / VERSION, text)


def read_inventory(folder: Path) -> dict[str, object] | None:
    """Return None if the inventory is unreadable, or if the release that stored the claims wrote none."""
    with suppress(OSError, ValueError):
        listed = json.loads((folder / INVENTORY).read_bytes())
        if isinstance(listed, dict) and VERSION in listed:
            return listed
    return None


def verify_claims(folder: Path, version: ClaimsVersion) -> bool:
    """Return whether the claims are intact. A suspect file of checksums is deleted, as it is optional."""
    listed = read_inventory(folder)
    try:
        if listed is None:
            from gbsflow.claims.plausibility import are_plausible

            (folder / CHECKSUMS).unlink(missing_ok=True)
            return are_plausible(folder, version)
        differing = _compare(folder, listed)
        if CHECKSUMS in differing:
            (folder / CHECKSUMS).unlink(missing_ok=True)
    except OSError:
        return False
    return differing <= {CHECKSUMS}


def is_damaged(folder: Path) -> bool:
    """Whether the claims have an inventory, and a file that they need differs from it."""
    listed = read_inventory(folder)
    return listed is not None and not _compare(folder, listed) <= {CHECKSUMS}


def _compare(folder: Path, listed: dict[str, object]) -> set[str]:
    """Name the files that are missing, altered or not listed."""
    found = _describe_files(folder)
    return {name for name in found.keys() | listed.keys() if found.get(name) != listed.get(name)}


def _describe_files(folder: Path) -> dict[str, list[int]]:
    names = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    # A name with a leading dot is a file that is being written, or a file manager's.
    return {name: _describe(path) for name, path in names.items() if name != INVENTORY and name[0] != "."}


def _describe(path: Path) -> list[int]:
    crc = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            crc = zlib.crc32(block, crc)
        return [file.tell(), crc]
