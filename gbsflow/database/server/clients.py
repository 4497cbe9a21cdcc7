"""Marks of the commands that are using a private server, so that an import does not stop it under them."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout


@contextmanager
def marked(folder: Path) -> Iterator[None]:
    """Hold a mark in `folder`. The system lifts it if the process dies."""
    folder.mkdir(exist_ok=True)
    path = folder / secrets.token_hex(8)
    try:
        with FileLock(path):
            yield
    finally:
        with suppress(OSError):
            path.unlink()


def count(folder: Path) -> int:
    """Count the marks that are held, and delete the others."""
    held = 0
    for path in folder.glob("*"):
        try:
            with FileLock(path, timeout=0):
                pass
        except Timeout:
            held += 1
        else:
            path.unlink(missing_ok=True)
    return held
