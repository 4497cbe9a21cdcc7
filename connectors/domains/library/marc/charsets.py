"""Decodes a record by inspecting its bytes, since leaders often name the wrong encoding."""

import html
import re
import unicodedata

from pymarc import marc8_to_unicode
from pymarc.marc8_mapping import CODESETS

_ANSEL = CODESETS[0x45]
_MARC8_SIGN = re.compile(rb"[\xe0-\xfe]+[\x20-\xdf]?|[\x80-\xff]")
# What is left of East Asian text when a pass through XML has dropped the escape characters around it.
_UNESCAPED_EACC = re.compile(rb"(?<!\x1b)\$1(?![\d.,])((?:[!-~][ -~]{2})+?)\(B")
# The name of the Latin extension is "!E", of which pymarc knows only the second byte.
_FULL_ANSEL = re.compile(rb"(\x1b[(,)-])!E")
_REFERENCE = re.compile(r"&(?:amp|quot|apos|lt|gt|#\d{2,6}|#x[0-9a-fA-F]{2,5});")
_ASCII_REFERENCE = re.compile(rb"&(?:amp|quot|apos|lt|gt);")
# Marks around words that do not file, and the control characters that are not MARC's delimiters.
_NOT_TEXT = re.compile("[\x00-\x1d\x7f-\x9f\ufeff]")
_PLAIN = bytes(range(0x1E, 0x7F))

# MARC-8 draws an accent over two letters in halves, where Unicode records now use one character.
_HALF = re.compile("[\ufe20-\ufe23]")
_DOUBLE_ACCENTS = {0xFE20: "\u0361", 0xFE21: "", 0xFE22: "\u0360", 0xFE23: ""}

_WINDOWS = {
    ord(character): byte
    for byte in range(0x80, 0xA0)
    if (character := bytes([byte]).decode("cp1252", "ignore"))
}
_TAIL = f"[\x80-\xbf{''.join(map(chr, _WINDOWS))}]"
# UTF-8 read as Latin-1. Letters that stand before punctuation in real text ("É»", "é »") do not start it.
_MOJIBAKE = re.compile(
    f"[ÂÃÄÅÌÎÏÐÑ]{_TAIL}|[Æ-ß][\x80-\x9f]|â€{_TAIL}|á[¸-»]{_TAIL}|Ê[¹-¼]|ï¸[\xa0-£]"
    "|[à-ï](?:[\x80-\x9f][\x80-\xbf]|[\xa0-\xbf][\x80-\x9f])"
)

_ISO_5426_SIGN = re.compile(rb"[a-z][\xc1-\xc3\xc8][aeiou]|[A-Z][\xc1\xc2]e[a-z]|\xc2[Ee][a-z]|[a-z]\xd0c")
_ISO_5426 = str.maketrans(
    "\xc1\xc2\xc3\xc4\xc5\xc6\xc7\xc8\xc9\xca\xcd\xcf\xd0\xd3\xe1\xe8\xe9\xea\xf1\xf8\xf9\xfa\xfb",
    "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u030b\u030c\u0327\u0328ÆŁØŒæłøœß",
)


def decode(data: bytes, *, claims_unicode: bool) -> tuple[str, bool]:
    """The text of a record's fields, delimiters included, and whether it was in UTF-8."""
    if b"(B" in data and b"$1" in data:
        data = _UNESCAPED_EACC.sub(b"\x1b$1\\1\x1b(B", _unescape(data))
    if b"\x1b" not in data:
        try:
            return fix_text(data.decode()), True
        except UnicodeDecodeError:
            pass
    if _ISO_5426_SIGN.search(data) and _score_marc8(data) <= 0:
        return fix_text(_from_iso5426(data)), False
    # Union catalogues add fields in their own encoding, so each is judged alone, leaning to the whole.
    evidence = _score_marc8(data)
    lean = -1 if evidence < 0 else 0 if claims_unicode else 2
    fields = [
        field.decode() if field.isascii() and b"\x1b" not in field else _decode_field(field, lean)
        for field in data.split(b"\x1e")
    ]
    return fix_text("\x1e".join(fields)), False


def _decode_field(field: bytes, lean: int) -> str:
    if b"\x1b" not in field:
        try:
            return field.decode()
        except UnicodeDecodeError:
            pass
        # UTF-8 with a damaged byte still has more whole characters than holes.
        holed = field.decode(errors="replace")
        if sum(character > "\x7f" for character in holed) > 2 * holed.count("\ufffd"):
            return holed
        if _ISO_5426_SIGN.search(field):
            return _from_iso5426(field)
        if _score_marc8(field) + lean < 0:
            return field.decode("cp1252", "replace")
    return "\x1f".join([_from_marc8(subfield) for subfield in field.split(b"\x1f")])


def _from_iso5426(data: bytes) -> str:
    """The older character set of UNIMARC. As in MARC-8, an accent comes before its letter."""
    return re.sub("([\u0300-\u036f]+)(.)", r"\2\1", data.decode("latin-1").translate(_ISO_5426))


def _from_marc8(subfield: bytes) -> str:
    if subfield.isascii() and b"\x1b" not in subfield:
        return subfield.decode()
    try:
        return marc8_to_unicode(_FULL_ANSEL.sub(rb"\1E", _unescape(subfield)), hide_utf8_warnings=True)
    except UnicodeDecodeError:
        return subfield.decode("ascii", "replace")


def _unescape(data: bytes) -> bytes:
    """Escaping for XML also hits the bytes of East Asian characters, so it is undone before decoding."""
    return _ASCII_REFERENCE.sub(lambda match: html.unescape(match[0].decode()).encode(), data)


def _score_marc8(data: bytes) -> int:
    """Above zero if the bytes beyond ASCII make sense as MARC-8, below if they look more like Latin-1."""
    score = 0
    for sign in _MARC8_SIGN.findall(data):
        if any(byte > 0x7F and byte not in _ANSEL for byte in sign):
            score -= 3
        elif sign[0] in b"\xeb\xec" and b"\xeb" in data and b"\xec" in data:
            score += 1  # The two halves of a ligature.
        elif sign[0] == 0xF6 and sign[1:].isupper():
            continue  # An underlined capital, which has no composed form.
        elif sign[0] >= 0xE0:
            letter = marc8_to_unicode(sign, hide_utf8_warnings=True)
            # A rare letter such as "ṽ" proves nothing: it is also what "äv" in Latin-1 comes to.
            score += (letter < "\u1e00" or sign[0] != 0xE4) if len(letter) == 1 and letter.isalpha() else -1
        elif sign == b"\xc5" and b"?" not in data:
            score -= 1  # "Å", not "¿".
    return score


def fix_text(text: str) -> str:
    """Undoes repeated UTF-8 encoding and left-over XML escapes, and composes accents."""
    if "&" in text:
        text = _REFERENCE.sub(lambda match: html.unescape(match[0]), text)
    if "<<" in text:
        text = re.sub("<<([^<>\x1e\x1f]*)>>", r"\1", text)
    # Searching only the few characters that are not plain is ten times as fast.
    unusual = text.encode().translate(None, _PLAIN).decode()
    if not unusual:
        return text
    if _MOJIBAKE.search(unusual):
        while (fixed := _MOJIBAKE.sub(_decode_again, text)) != text:
            text = unusual = fixed
    text = unicodedata.normalize("NFC", text.translate(_DOUBLE_ACCENTS) if _HALF.search(unusual) else text)
    if _NOT_TEXT.search(unusual):
        text = _NOT_TEXT.sub("", re.sub(r"[ ]*[\t\r\n][\t\r\n ]*", " ", text))
    return text


def _decode_again(match: re.Match[str]) -> str:
    try:
        return match[0].translate(_WINDOWS).encode("latin-1").decode()
    except UnicodeError:
        return match[0]
