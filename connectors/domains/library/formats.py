"""Telling a file's format from its first bytes."""

import re
from typing import Literal, TypeAlias

from gbsflow.connectors.domains.library.marc.iso2709 import is_iso2709
from gbsflow.source import File

Format: TypeAlias = Literal["iso2709", "marcxml", "mods", "dublin core", "rdfxml", "turtle", "jsonld"]

SUFFIXES = frozenset(
    {
        ".mrc",
        ".marc",
        ".mrc8",
        ".iso",
        ".xml",
        ".marcxml",
        ".mods",
        ".rdf",
        ".ttl",
        ".trig",
        ".nt",
        ".nq",
        ".jsonld",
    }
)
"""A file named so is meant to hold records; any other that holds none, such as a licence, is passed over."""

# A record has at most 99,999 bytes, so a second one starts within this even if the first is damaged.
_HEAD = 1 << 17
_TURTLE = re.compile(
    r"(?:\s*#[^\r\n]*[\r\n])*\s*(?:@prefix\s|@base\s|PREFIX\s+\S*:|BASE\s+<|(?:<\w+:[^<>\s]*>|_:\S+)\s+(?:<\w+:|a\s))",
    re.IGNORECASE,
)
_MARCXML = re.compile(r"<(?:[\w.-]+:)?(?:leader|controlfield|datafield)\b|MARC21/slim|marcxchange")
_MODS = re.compile(r"<(?:[\w.-]+:)?m[oa]ds(?:Collection)?[\s>]")


def detect_format(file: File) -> Format | None:
    with file.path.open("rb") as stream:
        head = stream.read(_HEAD)
    if is_iso2709(head):
        return "iso2709"
    wide = head[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = head.decode("utf-16" if wide else "utf-8-sig", "replace").lstrip()
    if _TURTLE.match(text):
        return "turtle"
    if text.startswith("<"):
        root = re.search(r"<(?![?!])(?:[\w.-]+:)?(\w+)", re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL))
        if root and root[1] == "RDF":
            return "rdfxml"
        marc, mods = _MARCXML.search(text), _MODS.search(text)
        # MODS may hold a MARC record as an extension, and may name the stylesheet that converted it.
        if mods and not (marc and marc[0].startswith("<") and marc.start() < mods.start()):
            return "mods"
        if marc:
            return "marcxml"
        if "purl.org/dc/" in text and root and root[1].lower() not in ("html", "rss", "feed", "svg"):
            return "dublin core"
        return "rdfxml" if "22-rdf-syntax-ns#" in text[:2000] else None
    if text.startswith(("{", "[")) and re.search(r'"@(?:context|id|graph|type)"', text):
        return "jsonld"
    return None
