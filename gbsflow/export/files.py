"""Write an output whole or not at all."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from gbsflow.errors import GbsflowError, UsageError

STANDARD_OUTPUT = Path("-")


@contextmanager
def staging(path: Path) -> Iterator[Path]:
    """A folder on the same disk as `path`, from which finished files can be moved into place at once."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=path.parent, prefix=".gbsflow-export-") as folder:
            yield Path(folder)
    except OSError as error:
        raise GbsflowError(f"{path} cannot be written: {error.strerror or error}.") from error


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream that takes the place of `path` once it is complete."""
    if path == STANDARD_OUTPUT:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif path.is_dir():
        raise UsageError(f"{path} is a folder. Give the name of a file.")
    elif path.exists() and not path.is_file():
        # A pipe or a device must be written to, never replaced.
        with path.open("wb") as stream:
            yield stream
    else:
        path = path.resolve() if path.is_symlink() else path
        with staging(path) as folder:
            with (folder / path.name).open("wb") as stream:
                yield stream
            (folder / path.name).replace(path)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as stream:
        stream.write(text.encode())
