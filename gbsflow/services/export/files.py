"""Write an output whole or not at all."""

import gzip
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedWriter, FileIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from gbsflow.errors import GbsflowError, UsageError

STANDARD_OUTPUT = Path("-")


@contextmanager
def _staging(path: Path, inside: Path) -> Iterator[Path]:
    """A folder on the same disk as `path`, from which finished files can be moved into place at once."""
    try:
        inside.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=inside, prefix=".gbsflow-export-") as folder:
            yield Path(folder)
    except OSError as error:
        raise GbsflowError(f"{path} cannot be written: {error.strerror or error}.") from error


def is_stream(path: Path) -> bool:
    """Standard output, a pipe or a device must be written to, never replaced."""
    return path == STANDARD_OUTPUT or (path.exists() and not path.is_file() and not path.is_dir())


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream that takes the place of `path` once it is complete. It is compressed if `path` ends in .gz."""
    if path == STANDARD_OUTPUT:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif path.is_dir():
        raise UsageError(f"{path} is a folder. Give the name of a file.")
    elif is_stream(path):
        with path.open("wb") as stream:
            yield stream
    else:
        target = path.resolve() if path.is_symlink() else path
        with _staging(path, target.parent) as folder:
            draft = folder / path.name
            compressed = path.suffix.lower() == ".gz"
            with BufferedWriter(gzip.open(draft, "wb", 3) if compressed else FileIO(draft, "w")) as stream:
                yield stream
            draft.replace(target)


@contextmanager
def replacing_files(path: Path) -> Iterator[Path]:
    """A folder whose files move into the folder `path` once all are complete. Others there are left alone."""
    if path == STANDARD_OUTPUT or (path.exists() and not path.is_dir()):
        raise UsageError(f"{path} is not a folder. This format has several files, so give the name of one.")
    with _staging(path, path) as folder:
        yield folder
        for file in list(folder.iterdir()):
            file.replace(path / file.name)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as stream:
        stream.write(text.encode())
