"""JSON-LD as plain nodes with short property names. No context is ever fetched.

A JSON-LD processor cannot expand a document without its remote context. The contexts in use (schema.org, AMB,
LRMI) all keep the vocabulary's own names, so those are matched by their last part.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from gbsflow.connectors.domains.learning.model import Text
from gbsflow.connectors.domains.learning.values import is_placeholder, normalise_text

_SCRIPT = re.compile(
    r"""<script\b[^<>]*?type\s*=\s*["']?application/ld\+json[^>]*>(.*?)(?:</script|\Z)""", re.I | re.S
)
_LANGUAGE_MAPS = {"name", "preflabel", "description", "headline", "title", "alternatename", "keywords"}
_LANGUAGE_TAG = re.compile(r"(?!(?:url|id)$)[a-z]{2,3}(?:-\w+)*|@none")
_LONE_SURROGATE = re.compile("[\ud800-\udfff]|\0")


@dataclass(eq=False)
class Node:
    id: str = ""
    types: list[str] = field(default_factory=list)
    """In lower case and without prefixes, as the names of properties are."""
    properties: dict[str, list[Value]] = field(default_factory=dict)
    record: bool = False
    """Whether it is read as a record of its own."""

    def values(self, *names: str) -> list[Value]:
        return [value for name in names for value in self.properties.get(name, ())]

    def nodes(self, *names: str) -> list[Node]:
        return [value for value in self.values(*names) if isinstance(value, Node)]

    def texts(self, *names: str) -> list[Text]:
        """Return the values of these properties as text. A value that is a node gives its id."""
        found = (Text(value.id) if isinstance(value, Node) else value for value in self.values(*names))
        return [text for text in found if text.value]

    def strings(self, *names: str) -> list[str]:
        return [text.value for text in self.texts(*names)]

    def string(self, *names: str) -> str:
        return next(iter(self.strings(*names)), "")


Value: TypeAlias = Node | Text


@dataclass(frozen=True)
class _Context:
    terms: dict[str, str] = field(default_factory=dict)
    language: str = ""

    def extended(self, given: Any) -> _Context:
        terms, language = dict(self.terms), self.language
        for context in given if isinstance(given, list) else [given]:
            for term, meaning in context.items() if isinstance(context, dict) else ():
                meaning = meaning.get("@id") if isinstance(meaning, dict) else meaning
                if term == "@language":
                    language = meaning if isinstance(meaning, str) else ""
                elif isinstance(meaning, str):
                    terms[term] = meaning
        return _Context(terms, language)

    def short(self, term: str) -> str:
        return re.split(r"[/#:]", self.terms.get(term, term))[-1].lower()

    def iri(self, text: str) -> str:
        prefix, colon, rest = text.partition(":")
        return self.terms[prefix] + rest if colon and prefix in self.terms and rest[:2] != "//" else text


def split_documents(text: str) -> Iterator[tuple[int, str]]:
    """Each JSON document in a file or a web page, with the number of lines before it."""
    if text.lstrip().startswith("<"):
        yield from ((text.count("\n", 0, found.start(1)), found[1]) for found in _SCRIPT.finditer(text))
        return
    lines = text.split("\n")
    whole = [line.startswith("{") and line.rstrip().endswith("}") for line in lines[:3]]
    # JSON Lines, even if the first line is the damaged one.
    if text.count("\n{") and (whole[0] or (text.startswith('{"') and any(whole))):
        yield from ((number, line) for number, line in enumerate(lines) if line.strip())
    else:
        yield 0, text


def parse(block: str) -> list[Node]:
    """The document's top-level nodes. Every mention of an id is the same Node. Raises JSONDecodeError."""
    # Web pages leave line breaks in strings, and an integer has no use here but as text.
    document = json.loads(block, strict=False, parse_int=str, parse_float=str)
    tops: list[Node] = []
    shared: dict[str, Node] = {}
    for part in document if isinstance(document, list) else [document]:
        # An array of documents may use an id such as "#me" for something else in each.
        known = {} if isinstance(part, dict) and "@context" in part else shared
        tops += [value for value in _parse_values(part, _Context(), known) if isinstance(value, Node)]
    return list(dict.fromkeys(tops))


def _parse_values(given: Any, context: _Context, known: dict[str, Node], name: str = "") -> list[Value]:
    if isinstance(given, list):
        return [value for item in given for value in _parse_values(item, context, known, name)]
    if not isinstance(given, dict):
        text = _clean(given)
        return [] if is_placeholder(text) else [Text(text, context.language)]
    if name in _LANGUAGE_MAPS and all(_LANGUAGE_TAG.fullmatch(key) for key in given):
        return [
            value
            for tag, item in given.items()
            for value in _parse_values(item, _Context(context.terms, tag), known)
        ]
    context = context.extended(given["@context"]) if "@context" in given else context
    entries = [(context.short(key), value) for key, value in given.items() if key != "@context"]
    keywords = dict(entries)
    if "@value" in keywords:
        return _parse_values(
            keywords["@value"], _Context(context.terms, _clean(keywords.get("@language"))), known
        )
    if "@list" in keywords or "@set" in keywords:
        return _parse_values(keywords.get("@list", keywords.get("@set")), context, known, name)
    graph = _parse_values(keywords.get("@graph"), context, known)
    if "@graph" in keywords and not keywords.keys() & {"@type", "type"}:
        return graph
    identifier = context.iri(_clean(keywords.get("@id", keywords.get("id"))))
    node = known.setdefault(identifier, Node(identifier)) if identifier else Node()
    for key, value in entries:
        if key in {"@type", "type"}:
            kinds = _parse_values(value, context, known)
            node.types += [context.short(kind.value) for kind in kinds if isinstance(kind, Text)]
        elif key != "id" and not key.startswith("@"):
            node.properties.setdefault(key, []).extend(_parse_values(value, context, known, key))
    return [node, *graph]


def _clean(given: Any) -> str:
    if isinstance(given, bool):
        return str(given).lower()
    return normalise_text(_LONE_SURROGATE.sub("\ufffd", given)) if isinstance(given, str) else ""
