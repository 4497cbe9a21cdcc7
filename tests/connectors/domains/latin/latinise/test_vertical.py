"""The vertical format, as it is found."""

from pathlib import Path

import pytest

from gbsflow.connectors.domains.latin.latinise.vertical import (
    LONGEST_SENTENCE,
    Header,
    Sentence,
    Token,
    read_vertical,
)
from gbsflow.errors import GbsflowError
from gbsflow.source import File, Incomplete, Rejected

A, B = "a\tN\ta\n", "b\tN\tb\n"


def read(text: str, folder: Path) -> list[object]:
    (folder / "t.vert").write_bytes(text.encode())
    return list(read_vertical(File(folder / "t.vert", "t.vert"), None))


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (f"<p>\n<s n=1>\n{A}</s>\n<s n=2>\n{B}</s>\n</p>\n", ["a", "b"]),
        (f"<s n=1>\n<line>\n{A}</line>\n<line>\n{B}</line>\n</s>\n", ["a b"]),
        (f"<line n=1>\n{A}</line><line n=2>\n{B}</line>\n", ["a", "b"]),
        (f"<s>\n{A}<s>\n{B}", ["a", "b"]),
        (f"<p>\n{A}<hi>\n{B}</hi>\n\n</p>\n{A}", ["a b", "a"]),
        (f"<g/>\n{A}<g/>\n,\tPUN\t,\n<g/>\n{B}{A}<g/>\n", ["a,b a"]),
        ('<et>\tC\t<unknown>\n<\tPUN\t<\n"\tPUN\t"\n&amp;\tC\tet\t\n', ['<et> < " &']),
        (A * (LONGEST_SENTENCE + 1), [" ".join("a" * LONGEST_SENTENCE), "a"]),
    ],
    ids=["s", "across verses", "verses", "unclosed", "paragraphs", "glue", "like tags", "undivided"],
)
@pytest.mark.parametrize("end", ["\n", "\r\n"], ids=["LF", "CRLF"])
def test_sentences(body: str, expected: list[str], end: str, tmp_path: Path) -> None:
    _, *sentences = read(f"\ufeff<doc id=X>\n{body}</doc>\n".replace("\n", end), tmp_path)
    assert [item.text if isinstance(item, Sentence) else item for item in sentences] == expected


def test_a_header_need_not_be_xml(tmp_path: Path) -> None:
    tag = '<doc id=IT n="7" title="De "re" <publica> & al." author="Fran&ccedil;ois" url="/?a=1&section=2">'
    attributes = {"title": 'De "re" <publica> & al.', "author": "François", "url": "/?a=1&section=2"}
    assert read(f"{tag}\n</doc>", tmp_path) == [Header(1, {"id": "IT", "n": "7", **attributes})]


def test_homographs_and_unknown_lemmas(tmp_path: Path) -> None:
    tokens = [Token("occidit", "V", "occido", "2", True), Token("Xy", "N", "", "", True)]
    items = read("<doc>\noccidit\tV\toccido#2\nXy\tN\t<unknown>\n</doc>", tmp_path)
    assert items[1] == Sentence(2, "occidit Xy", tokens)


def test_bad_lines_and_a_cut_end_are_reported(tmp_path: Path) -> None:
    items = read(f"{A}<doc>\n{B}a N a\n{A}", tmp_path)
    assert [(item.position, item.text) for item in items if isinstance(item, Rejected)] == [
        (1, "a\tN\ta"),
        (4, "a N a"),
    ]
    assert isinstance(items[-1], Incomplete)


@pytest.mark.parametrize("text", ["", "Arma virumque cano\n"])
def test_another_kind_of_file_is_refused(text: str, tmp_path: Path) -> None:
    with pytest.raises(GbsflowError, match=r"t\.vert: it opens no <doc>"):
        read(text, tmp_path)
