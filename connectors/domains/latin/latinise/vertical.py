"""Streams a vertical file: one tag, or one `token TAB tag TAB lemma`, a line. It only looks like XML."""

import html
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from gbsflow.common.text import open_utf8
from gbsflow.errors import GbsflowError
from gbsflow.source import File, Incomplete, Origin, Rejected

LONGEST_SENTENCE = 2000
"""In tokens. A text with no divisions at all is cut at this length."""

_TAG = re.compile(r"<(/?)([A-Za-z][\w.:-]*)(?:\s.*|/)?>")
_BETWEEN_TAGS = re.compile(r"(?<=>)\s*(?=<)")
# Quotes within a value are not escaped, so a value ends only where the next attribute or the tag does.
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*(?:(["'])(.*?)\2(?=\s*\w+\s*=|\s*/?>$)|([^\s>]*))""")
_ENTITY = re.compile(r"&#?\w+;")
_HOMOGRAPH = re.compile(r"(.+)#(\d{1,3})")
_DIVISIONS = {"s", "p", "line", "l", "section", "book", "chapter", "div", "head", "poem"}
_PUNCTUATION = {"PUN", "SENT"}
_NO_LEMMA = {"", "-", "_", "<unknown>", "unknown", "@card@"}


class Token(NamedTuple):
    form: str
    tag: str
    lemma: str
    """Empty if the tagger found none."""
    homograph: str
    """The 2 of `occido#2`."""
    is_word: bool


@dataclass(frozen=True)
class Header:
    line: int
    attributes: dict[str, str]


@dataclass(frozen=True)
class Sentence:
    line: int
    """The line of its first token."""
    text: str
    tokens: list[Token]


def read_vertical(file: File, encoding: str | None) -> Iterator[Header | Sentence | Rejected | Incomplete]:
    """Each `<doc>`, then its sentences. Where there is no `<s>`, a paragraph or a verse stands for one."""
    origin = Origin(file.name)
    tokens: list[Token] = []
    glued: set[int] = set()
    start = opened = 0
    in_sentence = any_document = False

    def finish() -> Iterator[Sentence]:
        nonlocal tokens
        if tokens:
            yield Sentence(start, _join_tokens(tokens, glued), tokens)
        tokens = []
        glued.clear()

    with io.TextIOWrapper(open_utf8(file, encoding), encoding="utf-8") as lines:
        for number, line in enumerate(lines, 1):
            parsed = _parse_line(line)
            if isinstance(parsed, Token) and opened:
                if len(tokens) == LONGEST_SENTENCE:
                    yield from finish()
                if not tokens:
                    start = number
                tokens.append(parsed)
            elif not isinstance(parsed, list):
                if not any_document and number > LONGEST_SENTENCE:
                    break
                reason = parsed if isinstance(parsed, str) else "This token is outside any <doc>."
                yield Rejected(origin, number, reason, line.rstrip("\n"))
            else:
                for closing, name, tag in parsed:
                    if name == "g":
                        glued.add(len(tokens))
                    elif name == "doc":
                        yield from finish()
                        opened, in_sentence, any_document = 0 if closing else number, False, True
                        if opened:
                            yield Header(number, _parse_attributes(tag))
                    elif name == "s" or (name in _DIVISIONS and not in_sentence):
                        yield from finish()
                        in_sentence = name == "s" and not closing and not tag.endswith("/>")
    yield from finish()
    if not any_document:
        raise GbsflowError(f"{file.name}: it opens no <doc>, so it is not a vertical file of LatinISE.")
    if opened:
        yield Incomplete(
            f"{origin.at(opened)}: this <doc> is never closed, so the file seems to be cut short."
        )


# Most lines of a corpus are repeats of a few thousand.
@lru_cache(maxsize=1 << 16)
def _parse_line(line: str) -> Token | list[tuple[bool, str, str]] | str:
    """Parse a line into a token, a list of tags as (closes, name, text), or an error message."""
    cells = [cell.strip() for cell in line.rstrip("\n").split("\t")]
    while len(cells) > 3 and not cells[-1]:
        cells.pop()
    # An editor's supplement, such as <et>, is a token like any other.
    if len(cells) == 3 and cells[0] and (cells[1] or cells[0][0] != "<") and '="' not in line:
        return _make_token(*cells)
    text = line.strip()
    if not text or text.startswith(("<?", "<!")):
        return []
    tags = [_TAG.fullmatch(tag) for tag in ([text] if text.startswith("<doc") else _BETWEEN_TAGS.split(text))]
    if all(tags):
        return [(bool(tag[1]), tag[2].lower(), tag[0]) for tag in tags if tag]
    return "This is neither a tag nor a token, its part of speech and its lemma with tabs between them."


def _make_token(form: str, tag: str, lemma: str) -> Token:
    form, lemma = _unescape(form), _unescape(lemma)
    numbered = _HOMOGRAPH.fullmatch(lemma)
    lemma, homograph = numbered.groups() if numbered else (lemma, "")
    is_word = tag not in _PUNCTUATION and any(map(str.isalnum, form))
    return Token(form, tag, "" if lemma in _NO_LEMMA else lemma, homograph, is_word)


def _parse_attributes(tag: str) -> dict[str, str]:
    return {found[1].lower(): _unescape(found[3] or found[4] or "") for found in _ATTRIBUTE.finditer(tag)}


def _unescape(text: str) -> str:
    # Left to itself, html.unescape also reads the "&sect" of a URL's "&section=" as an entity.
    return _ENTITY.sub(lambda found: html.unescape(found[0]), text)


def _join_tokens(tokens: list[Token], glued: set[int]) -> str:
    forms = [token.form for token in tokens]
    for index in sorted(glued, reverse=True):
        if 0 < index < len(tokens):
            forms[index - 1] += forms.pop(index)
    return " ".join(forms)
