"""Decides which records and mentions describe one learning object, and gives it an identifier."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence

from gbsflow.connectors.domains.learning.model import LearningObject
from gbsflow.connectors.domains.learning.values import is_global, normalise_identifier


class Identities:
    """The identifier of each learning object. The result does not depend on the order of the objects."""

    def __init__(self, objects: Sequence[LearningObject]) -> None:
        self._keys: dict[LearningObject, str] = {}
        self._spellings: dict[str, str] = {}
        self._by_name: dict[str, set[str]] = defaultdict(set)
        self._by_title: dict[str, set[str]] = defaultdict(set)
        self._parts: dict[str, tuple[str, str]] = {}
        self._own: set[str] = set()
        described = [found for found in objects if found.described]
        self._name_records([found for found in described if found.identifiers or not found.within])
        for found in described:
            key = self._key(found)
            self._own.add(key)
            for name in _names(found):
                self._by_name[normalise_identifier(name)].add(key)
            for title in _titles(found):
                self._by_title[title].add(key)
        for found in objects:
            self._key(found)

    def of(self, found: LearningObject) -> str:
        return self._spelling_of(self._keys[found])

    def titled(self, title: str) -> str | None:
        """Return the identifier of the described object with this title, if there is exactly one."""
        key = _single_or_none(self._by_title.get(title.casefold(), ()))
        return key and self._spelling_of(key)

    def _spelling_of(self, key: str) -> str:
        if key in self._spellings:
            return self._spellings[key]
        whole, label = self._parts[key]
        return f"{self._spelling_of(whole)}#{label}"

    def _name_records(self, records: Sequence[LearningObject]) -> None:
        """Give each record a key. A shared identifier means one object; a label does if titles agree."""
        named: dict[str, set[str]] = defaultdict(set)
        labelled: dict[str, set[str]] = defaultdict(set)
        for found in records:
            if found.identifiers:
                self._assign(found, found.identifiers[0])
                named[self._keys[found]].update(_titles(found))
            elif found.labels:
                labelled[normalise_identifier(found.labels[0])].add(_distinguishing_text(found))
        for found in records:
            if found.identifiers:
                continue
            if not found.labels:
                self._assign(found, _name_by_content(found))
                continue
            label, title = normalise_identifier(found.labels[0]), _title(found)
            agrees = title in named[label] if label in named else len(labelled[label]) == 1
            self._assign(found, found.labels[0], "" if agrees else f" ({_distinguishing_text(found)})")

    def _key(self, found: LearningObject) -> str:
        if found not in self._keys:
            if found.within and not found.identifiers:
                whole = self._key(found.within)
                self._keys[found] = f"{whole}#{found.labels[0]}"
                self._parts[self._keys[found]] = whole, found.labels[0]
            elif key := self._resolve_mention(found):
                self._keys[found] = key
            else:
                self._assign(found, next(iter(_names(found)), None) or _name_by_content(found))
        return self._keys[found]

    def _resolve_mention(self, mention: LearningObject) -> str | None:
        names = [normalise_identifier(name) for name in _names(mention)]
        by_key = (name for name in names if name in self._own)
        by_other_name = (_single_or_none(self._by_name.get(name, ())) for name in names)
        key = next(by_key, None) or next(filter(None, by_other_name), None)
        if key or any(map(is_global, _names(mention))):
            return key
        return _single_or_none(self._by_title.get(_title(mention), ()))

    def _assign(self, found: LearningObject, name: str, distinction: str = "") -> None:
        key = self._keys[found] = normalise_identifier(name) + distinction
        self._spellings[key] = max(self._spellings.get(key, ""), name + distinction)


def _names(found: LearningObject) -> list[str]:
    return found.identifiers + [label for label in found.labels if not found.within or is_global(label)]


def _titles(found: LearningObject) -> list[str]:
    return [title.value.casefold() for title in found.titles]


def _title(found: LearningObject) -> str:
    return next(iter(_titles(found)), "")


def _distinguishing_text(found: LearningObject) -> str:
    """Return the title, and for a package a hash of its items, since templates reuse both id and title."""
    items = [f"{part.labels[0]} {_title(part)}" for part in found.reachable_objects() if part.within]
    return f"{_title(found)}, {_hash(items)[:6]}" if items else _title(found)


def _hash(texts: Sequence[str]) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:16]


def _single_or_none(keys: Collection[str]) -> str | None:
    return next(iter(keys)) if len(keys) == 1 else None


def _name_by_content(found: LearningObject) -> str:
    """Make a name from the content of an object that has no identifier or label."""
    texts = [text.value for text in (*found.titles, *found.descriptions)]
    texts += [agent.name for agent, _ in found.contributors]
    return f"unnamed-{_hash(texts)}"
