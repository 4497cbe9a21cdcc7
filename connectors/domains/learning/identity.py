"""Which descriptions and mentions are of one learning object, and the identifier that it gets."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence

from gbsflow.connectors.domains.learning.model import LearningObject
from gbsflow.connectors.domains.learning.values import comparable, is_global


class Identities:
    """The result does not depend on the order of the objects."""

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
                self._by_name[comparable(name)].add(key)
            for title in _titles(found):
                self._by_title[title].add(key)
        for found in objects:
            self._key(found)

    def of(self, found: LearningObject) -> str:
        return self._spelt(self._keys[found])

    def titled(self, title: str) -> str | None:
        """The one described object with this title."""
        key = _only(self._by_title.get(title.casefold(), ()))
        return key and self._spelt(key)

    def _spelt(self, key: str) -> str:
        if key in self._spellings:
            return self._spellings[key]
        whole, label = self._parts[key]
        return f"{self._spelt(whole)}#{label}"

    def _name_records(self, records: Sequence[LearningObject]) -> None:
        """Records with one identifier are one object. Those with one label are only if their titles agree."""
        named: dict[str, set[str]] = defaultdict(set)
        labelled: dict[str, set[str]] = defaultdict(set)
        for found in records:
            if found.identifiers:
                self._assign(found, found.identifiers[0])
                named[self._keys[found]].update(_titles(found))
            elif found.labels:
                labelled[comparable(found.labels[0])].add(_outline(found))
        for found in records:
            if found.identifiers:
                continue
            if not found.labels:
                self._assign(found, _digest(found))
                continue
            label, title = comparable(found.labels[0]), _title(found)
            agrees = title in named[label] if label in named else len(labelled[label]) == 1
            self._assign(found, found.labels[0], "" if agrees else f" ({_outline(found)})")

    def _key(self, found: LearningObject) -> str:
        if found not in self._keys:
            if found.within and not found.identifiers:
                whole = self._key(found.within)
                self._keys[found] = f"{whole}#{found.labels[0]}"
                self._parts[self._keys[found]] = whole, found.labels[0]
            elif key := self._referent(found):
                self._keys[found] = key
            else:
                self._assign(found, next(iter(_names(found)), None) or _digest(found))
        return self._keys[found]

    def _referent(self, mention: LearningObject) -> str | None:
        names = [comparable(name) for name in _names(mention)]
        by_key = (name for name in names if name in self._own)
        by_other_name = (_only(self._by_name.get(name, ())) for name in names)
        key = next(by_key, None) or next(filter(None, by_other_name), None)
        if key or any(map(is_global, _names(mention))):
            return key
        return _only(self._by_title.get(_title(mention), ()))

    def _assign(self, found: LearningObject, name: str, distinction: str = "") -> None:
        key = self._keys[found] = comparable(name) + distinction
        self._spellings[key] = max(self._spellings.get(key, ""), name + distinction)


def _names(found: LearningObject) -> list[str]:
    return found.identifiers + [label for label in found.labels if not found.within or is_global(label)]


def _titles(found: LearningObject) -> list[str]:
    return [title.value.casefold() for title in found.titles]


def _title(found: LearningObject) -> str:
    return next(iter(_titles(found)), "")


def _outline(found: LearningObject) -> str:
    """The title, and for a package its items too: a template leaves both its id and "Course" behind."""
    items = [f"{part.labels[0]} {_title(part)}" for part in found.family() if part.within]
    return f"{_title(found)}, {_hash(items)[:6]}" if items else _title(found)


def _hash(texts: Sequence[str]) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:16]


def _only(keys: Collection[str]) -> str | None:
    return next(iter(keys)) if len(keys) == 1 else None


def _digest(found: LearningObject) -> str:
    """For an object that has no name at all."""
    texts = [text.value for text in (*found.titles, *found.descriptions)]
    texts += [agent.name for agent, _ in found.contributors]
    return f"unnamed-{_hash(texts)}"
