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
def _staging_folder(path: Path, inside: Path) -> Iterator[Path]:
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
def write_atomically(path: Path) -> Iterator[BinaryIO]:
    """Open a stream that replaces `path` once it is complete. It is compressed if `path` ends in .gz."""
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
        with _staging_folder(path, target.parent) as folder:
            draft = folder / path.name
            compressed = path.suffix.lower() == ".gz"
            with BufferedWriter(gzip.open(draft, "wb", 3) if compressed else FileIO(draft, "w")) as stream:
                yield stream
            draft.replace(target)


@contextmanager
def write_files_atomically(path: Path) -> Iterator[Path]:
    """Give a folder whose files move into the folder `path` once all are complete. Other files there stay."""
    if path == STANDARD_OUTPUT or (path.exists() and not path.is_dir()):
        raise UsageError(f"{path} is not a folder. This format has several files, so give the name of one.")
    with _staging_folder(path, path) as folder:
        yield folder
        for file in list(folder.iterdir()):
            file.replace(path / file.name)


def write_text(path: Path, text: str) -> None:
    with write_atomically(path) as stream:
        stream.write(text.encode())
