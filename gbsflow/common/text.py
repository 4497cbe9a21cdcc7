"""The one place that decodes a user's text file.

What a file says about itself comes first: a byte-order mark, or the zero bytes of UTF-16 and UTF-32. Then
comes UTF-8, which other encodings hardly ever pass for. A code page takes the option `encoding`, or else the
charset that the file's server declared. Only `open_detected` detects one.
"""

import codecs
import logging
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO

from gbsflow.common.code_pages import CodePage, detect_code_page
from gbsflow.errors import GbsflowError, NeedsOption
from gbsflow.source import File

_CHUNK = 1 << 20

# The mark of UTF-32 LE starts with that of UTF-16 LE, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_UNMARKED = {
    "utf-32-le": re.compile(rb"(?:[^\0].\0\0){2}", re.DOTALL),
    "utf-32-be": re.compile(rb"(?:\0\0.[^\0]){2}", re.DOTALL),
    "utf-16-le": re.compile(rb"(?:[^\0]\0){2}|.{0,200}?(?:[^\0]\0){4}", re.DOTALL),
    "utf-16-be": re.compile(rb"(?:\0[^\0]){2}|.{0,200}?(?:\0[^\0]){4}", re.DOTALL),
}
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape")
_CHARSET_ALIASES = {"windows-874": "cp874", "windows-31j": "cp932", "iso-8859-8-i": "iso8859-8"}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an old Microsoft Office file",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1\x15": "a Parquet file",
    b"%PDF-": "a PDF file",
}


class _Undecodable(NeedsOption):
    """Its arguments are what was found, and the remedy for a file that can take the option `encoding`."""

    def __str__(self) -> str:
        return " ".join(self.args)


@contextmanager
def unicode_only() -> Iterator[None]:
    """Within this block, errors do not suggest the option `encoding`, because the user cannot set it."""
    try:
        yield
    except _Undecodable as error:
        raise GbsflowError(f"{error.args[0]} Save it as UTF-8.") from None


def read_unicode(file: File) -> str:
    """The file's text, with its line ends as they are."""
    with open_unicode(file) as stream:
        return stream.read().decode()


def open_unicode(file: File) -> BinaryIO:
    """`open_utf8` for a file that has no option `encoding`."""
    with unicode_only():
        return open_utf8(file)


def open_utf8(file: File, encoding: str | None = None) -> BinaryIO:
    """Open the file as valid UTF-8, positioned after any byte-order mark. The caller closes it."""
    try:
        with ExitStack() as on_failure:
            stream: BinaryIO = on_failure.enter_context(file.path.open("rb"))
            codec, start = _choose_codec(stream, file, encoding)
            if codec == "utf-8":
                for _ in _decode(stream, start, codec, file):
                    pass
                stream.seek(start)
            else:
                with stream as original:
                    stream = on_failure.enter_context(tempfile.TemporaryFile())
                    for text in _decode(original, start, codec, file):
                        stream.write(text.encode(errors="replace"))
                stream.seek(0)
            on_failure.pop_all()
            return stream
    except OSError as error:
        raise GbsflowError(f"{file.name}: cannot be read ({error.strerror}).") from None


def open_detected(file: File) -> tuple[BinaryIO, CodePage | None]:
    """`open_utf8` for a file that may be in a code page that nothing names. Also return that page."""
    try:
        return open_utf8(file), None
    except _Undecodable:
        with file.path.open("rb") as stream:
            is_unnamed = _choose_codec(stream, file, None) == ("utf-8", 0)
            page = detect_code_page(stream) if is_unnamed else None
        if page is None:
            raise
    return open_utf8(file, page.name), page


def _choose_codec(stream: BinaryIO, file: File, encoding: str | None) -> tuple[str, int]:
    """The codec, and the offset at which the text starts."""
    asked = _codec_named(encoding, file) if encoding else declared_codec(file)
    head = stream.read(256)
    for mark, codec in _MARKS.items():
        if head.startswith(mark):
            # Tools that add a mark do not always look for one first.
            return codec, len(head) - len(re.sub(b"^(?:%s)+" % re.escape(mark), b"", head))
    for signature, kind in _NOT_TEXT.items():
        if head.startswith(signature):
            raise GbsflowError(f"{file.name}: this is {kind}, not text. Give it the suffix of its format.")
    if asked in _UNMARKED:
        return asked, 0
    if wide := _unmarked_codec(head):
        return wide, 0
    if asked in ("utf-16", "utf-32"):
        return f"{asked}-le", 0
    if asked and asked != "utf-8" and _is_plainly_utf8(stream):
        logging.getLogger(__name__).info("%s is UTF-8, and is read so instead of as %s.", file.name, asked)
        return "utf-8", 0
    return asked or "utf-8", 0


def declared_codec(file: File) -> str | None:
    """Return the codec of the charset that the file's server declared, or None if that tells nothing."""
    label = (file.charset or "").strip(" '\"").lower().removeprefix("x-")
    try:
        codec = _codec_named(_CHARSET_ALIASES.get(label, label), file)
    except GbsflowError:
        return None
    if codec == "iso8859-1":
        # Windows writes its curly quotes and euro signs into files that servers label Latin-1.
        with file.path.open("rb") as stream, suppress(UnicodeDecodeError):
            while chunk := stream.read(_CHUNK):
                chunk.decode("cp1252")
            return "cp1252"
    return None if codec == "ascii" else codec


def _codec_named(encoding: str, file: File) -> str:
    with suppress(LookupError, ValueError):
        "a".encode(encoding)  # Refuses codecs that are not for text, such as "zip".
        if (codec := codecs.lookup(encoding).name) not in _NOT_FOR_FILES:
            return codec.removesuffix("-sig")
    raise GbsflowError(
        f'{file.name}: "{encoding}" is not an encoding. Use a name such as utf-8, cp1252 or shift_jis.'
    )


def _unmarked_codec(head: bytes) -> str | None:
    for codec, pattern in _UNMARKED.items():
        found = pattern.match(head)
        # The two byte orders differ only in whether the zeros fall on odd or even offsets.
        if found and found.end() % 2 == 0:
            return codec
    return None


def _is_plainly_utf8(stream: BinaryIO) -> bool:
    """Whether the file is valid UTF-8 beyond ASCII, as when it was saved again since the option was set."""
    stream.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    only_ascii = True
    try:
        while chunk := stream.read(_CHUNK):
            only_ascii &= decoder.decode(chunk).isascii()
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return not only_ascii


def _decode(stream: BinaryIO, start: int, codec: str, file: File) -> Iterator[str]:
    stream.seek(start)
    decoder = codecs.getincrementaldecoder(codec)()
    try:
        while chunk := stream.read(_CHUNK):
            yield decoder.decode(chunk)
        yield decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        offset = stream.tell() - len(error.object) + error.start
        raise _undecodable(stream, start, offset, codec, file) from None


def _undecodable(stream: BinaryIO, start: int, offset: int, codec: str, file: File) -> GbsflowError:
    stream.seek(start)
    decoder = codecs.getincrementaldecoder(codec)(errors="replace")
    line, before, only_ascii = 1, "", True
    while chunk := stream.read(min(_CHUNK, offset - stream.tell())):
        text = decoder.decode(chunk)
        line += text.count("\n") + text.count("\r") - (before[-1:] + text).count("\r\n")
        before = (before + text)[-20:]
        only_ascii &= text.isascii()
    rest = stream.read(20)
    after = rest.decode(codec, errors="replace").splitlines()[0]
    excerpt = "".join(c if c.isprintable() else " " for c in re.split("[\r\n]", before)[-1] + after)
    if codec != "utf-8":
        remedy = "The file is damaged, or needs another value of the option `encoding`."
    elif only_ascii:
        remedy = (
            "Save the file as UTF-8, or name its code page with the option `encoding`, "
            "such as `encoding: cp1252` for Western European Windows."
        )
    else:
        remedy = "The text before it is, so the file seems to mix encodings: retype that character."
        remedy += " If all of it is in one code page, name that with the option `encoding`."
    return _Undecodable(
        f'{file.name}, line {line}: the byte 0x{rest[0]:02X} in "{excerpt}" is not {codec.upper()}.', remedy
    )
