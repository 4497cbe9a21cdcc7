"""The cache of downloads. A file is fetched again only when its server says that it has changed."""

from __future__ import annotations

import hashlib
import json
import logging
import mimetypes
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass
from email.message import Message
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from gbsflow.common.checksum import checksum
from gbsflow.errors import FetchError, GbsflowError
from gbsflow.fetch.http import receive
from gbsflow.fetch.urls import redact
from gbsflow.source import File

if TYPE_CHECKING:
    import httpx

log = logging.getLogger(__name__)

_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_UNCOMPRESSED = {"Accept-Encoding": "identity"}
_WEB_PAGE = re.compile(rb"\W*(!doctype\s+html|html)\b", re.IGNORECASE)
_SCRIPTS = {"", ".php", ".asp", ".aspx", ".jsp", ".cgi"}


@dataclass(frozen=True)
class _Receipt:
    """A cached file's name, checksum and HTTP metadata. Written last, so a partial download has none."""

    name: str
    sha256: str
    conditions: dict[str, str]
    charset: str | None = None
    open_ended: bool = False
    """Whether the server marked the end only by closing the connection, as a broken transfer does too."""


@dataclass(frozen=True)
class Transfer:
    """A download that may have been cut short unnoticed."""

    url: str
    sha256: str


_open_ended: ContextVar[list[Transfer] | None] = ContextVar("open_ended", default=None)


@contextmanager
def collect_open_ended(transfers: list[Transfer]) -> Iterator[None]:
    """Add to `transfers` each download within the block whose end cannot be known."""
    token = _open_ended.set(transfers)
    try:
        yield
    finally:
        _open_ended.reset(token)


def confirm(transfer: Transfer, cache: Path) -> str | None:
    """Transfer a file again. Return None if it is the same, and otherwise a sentence that says why not."""

    def digest(response: httpx.Response) -> str:
        found = hashlib.sha256()
        for chunk in _iter_body(response):
            found.update(chunk)
        return found.hexdigest()

    try:
        if receive(transfer.url, digest, headers=_UNCOMPRESSED) == transfer.sha256:
            return None
        outcome = "differed from the first"
    except FetchError:
        outcome = "failed"
    discard(transfer.url, cache)
    return f"{redact(transfer.url)} was sent without a length, and a second transfer {outcome}. Run again."


def download(url: str, cache: Path, *, sha256: str | None = None, once: bool = False) -> Path:
    """The cached copy of a URL. With `once`, or a checksum that the copy has, the server is not asked."""
    return download_file(url, cache, sha256=sha256, once=once).path


def download_file(url: str, cache: Path, *, sha256: str | None = None, once: bool = False) -> File:
    """As `download`, with what the server said about the file."""
    from filelock import FileLock

    folder = _cache_folder(url, cache)
    try:
        (folder / "file").mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "lock"):
            receipt = _load_receipt(folder)
            if receipt and sha256 and receipt.sha256 != sha256:
                receipt = None
            if not (receipt and (once or sha256)):
                receipt = _refresh(url, folder, receipt, sha256)
            if receipt.open_ended and not sha256 and (transfers := _open_ended.get()) is not None:
                transfers.append(Transfer(url, receipt.sha256))
            return File(folder / "file" / receipt.name, redact(url), receipt.charset)
    except OSError as error:
        raise GbsflowError(
            f"{redact(url)} cannot be saved in {cache}: {error.strerror or error}; "
            "GBSFLOW_CACHE names another folder."
        ) from None


def discard(url: str, cache: Path) -> None:
    """Make the next run download a URL again."""
    (_cache_folder(url, cache) / "receipt.json").unlink(missing_ok=True)


def _cache_folder(url: str, cache: Path) -> Path:
    return cache / "downloads" / hashlib.sha256(url.encode(errors="replace")).hexdigest()[:32]


def _load_receipt(folder: Path) -> _Receipt | None:
    """Return the receipt of the cached file, or None if the file is missing or its checksum differs."""
    try:
        receipt = _Receipt(**json.loads((folder / "receipt.json").read_bytes()))
        return receipt if checksum(folder / "file" / receipt.name) == receipt.sha256 else None
    except (OSError, ValueError, TypeError):
        return None


def _refresh(url: str, folder: Path, cached: _Receipt | None, sha256: str | None) -> _Receipt:
    """Download the file, unless the server says that the cached copy is current."""
    shown = redact(url)
    partial = folder / "partial"

    def save(response: httpx.Response) -> _Receipt:
        if response.status_code == 304 and cached:
            return cached
        if response.status_code != 200:
            raise FetchError(f"{shown} sent no whole file: the server answered {response.status_code}.")
        log.info("Downloading %s", shown)
        name = _choose_file_name(response)
        with partial.open("wb") as stream:
            stream.writelines(_iter_body(response))
        # A validator must go back byte for byte, and only Latin-1 keeps every byte.
        response.headers.encoding = "latin-1"
        open_ended = not ("Content-Length" in response.headers or "Transfer-Encoding" in response.headers)
        # With a validator, the server would call a cut copy current for as long as the file is unchanged.
        validators = {} if open_ended else _CONDITIONS
        receipt = _Receipt(
            _with_suffix(name, partial, response.headers.get("Content-Type", "")),
            checksum(partial),
            {ask: response.headers[told] for told, ask in validators.items() if told in response.headers},
            response.charset_encoding,
            open_ended,
        )
        if sha256 and receipt.sha256 != sha256:
            raise FetchError(
                f"The download of {shown} is corrupt or has changed: its SHA-256 is {receipt.sha256}, "
                f"not {sha256}."
            )
        if not name.endswith((".html", ".htm")) and _WEB_PAGE.match(_read_first_bytes(partial)):
            raise FetchError(f"{shown} is a web page, not a data file; give the address of the file itself.")
        partial.replace(folder / "file" / receipt.name)
        for old in (folder / "file").iterdir():
            if old.name != receipt.name:
                old.unlink()
        (folder / "receipt.json").write_text(json.dumps(asdict(receipt)), encoding="utf-8")
        return receipt

    try:
        return receive(url, save, headers={**_UNCOMPRESSED, **(cached.conditions if cached else {})})
    finally:
        partial.unlink(missing_ok=True)


def _iter_body(response: httpx.Response) -> Iterator[bytes]:
    # Some servers call a .gz file's own compression a transfer encoding.
    is_gzip = _choose_file_name(response).endswith((".gz", ".tgz"))
    return response.iter_raw() if is_gzip else response.iter_bytes()


def _choose_file_name(response: httpx.Response) -> str:
    """The file's name in the URL as asked, else as the server gives it, made safe for any file system."""
    header = Message()
    header["Content-Disposition"] = response.headers.get("Content-Disposition", "")
    asked = (response.history[0] if response.history else response).url.path
    names = [PurePosixPath(path).name for path in (asked, header.get_filename(""), response.url.path)]
    name = next((name for name in names if not _lacks_suffix(name)), names[0])
    return re.sub(r"[^\w.+ -]", "_", name)[-80:].strip(". ") or "download"


def _lacks_suffix(name: str) -> bool:
    suffix = PurePosixPath(name).suffix.lower()
    return suffix in _SCRIPTS or suffix[1:].isdecimal()


def _with_suffix(name: str, content: Path, media_type: str) -> str:
    """Add a suffix, judged by content or media type, to a name from an address such as /export?id=7."""
    if not _lacks_suffix(name):
        return name
    if _read_first_bytes(content).startswith(b"\x1f\x8b"):
        return f"{name}.gz"
    if _read_first_bytes(content).startswith(b"PK\x03\x04"):
        try:
            with zipfile.ZipFile(content) as archive:
                members = set(archive.namelist())
        except zipfile.BadZipFile:
            members = set()
        documents = {"xl/workbook.xml": ".xlsx", "content.xml": ".ods"}
        return name + next((suffix for mark, suffix in documents.items() if mark in members), ".zip")
    media_type = media_type.partition(";")[0].strip()
    if media_type.endswith("xml"):
        return f"{name}.xml"
    return name + (mimetypes.guess_extension(media_type) or "")


def _read_first_bytes(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(256)
