"""Turns a record's evidence into a node, with the match keys by which mappings/library.yaml unites works.

Records that give the same match keys give the same node. Neither depends on any other record.

The kinds `sought` and `offered` are written `name/title`. The name is a form of an author's name, `@` with a
surname, `*` for any author, `?` for none, or empty for an anonymous work with a uniform title.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gbsflow.connectors.domains.library.agents import Name, Names
from gbsflow.connectors.domains.library.carriers import CONTENT
from gbsflow.connectors.domains.library.description import UNTITLED, short_hash
from gbsflow.connectors.domains.library.evidence import Evidence, first_named
from gbsflow.connectors.domains.library.imprints import isbn13
from gbsflow.connectors.domains.library.relations import has_adaptation_wording
from gbsflow.connectors.domains.library.roles import OWNING
from gbsflow.connectors.domains.library.titles import is_generic, title_key, words

_DISTINCTIVE = 3
"""With fewer words, a title such as "Annual report" is too common to identify a work by itself."""
_SHORT_TITLE = re.compile(r" : | (?:or|ou|oder|ovvero),? (?=\S+ \S)", re.IGNORECASE)
_FILM = " (film)"


@dataclass(slots=True, eq=False)
class Work:
    key: str
    title: str
    authors: tuple[Name, ...]
    title_key: str
    further_keys: Sequence[str]
    """The match keys besides those that follow from the authors and the title."""
    entity: str = "WorkOfArt"
    language: str = ""

    @property
    def rank(self) -> str:
        """The match key that makes a merged work take an authority's title, or else a uniform title."""
        return next((line for line in self.further_keys if line.startswith("rank:")), "rank:1")

    @property
    def match_keys(self) -> str:
        lines = [self.rank, *self.further_keys]
        if self.authors:
            lines += _title_keys(self.authors, self.title_key)
            lines += [f"by:author={one.surname}" for one in self.authors]
            lines += [
                f"fact:{one.surname} {event}={year}"
                for one in self.authors
                for event, year in one.exact_years
            ]
        return "\n".join(dict.fromkeys(lines))


class Works:
    """Makes the nodes of works, one for each key."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._by_key: dict[str, Work] = {}

    def describe(self, evidence: Evidence) -> Work:
        """Return the work of a record."""
        found, authors = evidence.description, evidence.creators + evidence.coauthors
        keys = _keys_of(evidence.whole or evidence.title, evidence)
        lines = [
            f"id:{number}" for number in (found.work_iri, *found.work_ids) if number and not evidence.whole
        ]
        # Unlike authority numbers, which translations have too, two URNs always name two works.
        urns = [number for number in found.work_ids if number.startswith("urn:")]
        lines += [f"{kind}:urn={number}" for number in urns for kind in ("record", "by")]
        if evidence.uniform:
            lines.append(
                "rank:8" if found.established else "rank:5" if len(evidence.uniform) == 1 else "rank:0"
            )
            lines += [
                f"{kind}{key}"
                for key in keys
                for kind in ("fact:uniform=", "uniform:")
                if len(evidence.uniform) == 1
            ]
        if evidence.whole and found.work_iri:
            lines.append(f"id:{found.work_iri}")
        if authors and evidence.title == UNTITLED:
            keys = [f"{keys[0]} {found.key}"]
        lines += (
            _authored_keys(evidence, authors, keys)
            if authors
            else _anonymous_keys(evidence, keys, self._names)
        )
        work = self._find(evidence.title, authors, keys[0], lines)
        work.entity = min(work.entity, CONTENT[found.content].work)
        work.language = min(filter(None, (work.language, found.original_language)), default="")
        return work

    def mention(
        self, title: str, creators: tuple[Name, ...], iri: str = "", near: Sequence[Name] = ()
    ) -> Work:
        """Return a work that a record only names. If it names no creator, it may be by one of `near`."""
        key, lines = title_key(title), [f"id:{iri}"] * bool(iri)
        if not creators:
            forms = [*(f"@{one.surname}" for one in near), "?", *["*"] * (" " in title)]
            lines += ["rank:0", f"anonymous:{key}|mentioned", *(f"sought:{form}/{key}" for form in forms)]
        return self._find(title, creators, key, lines)

    def _find(self, title: str, authors: tuple[Name, ...], key: str, lines: list[str]) -> Work:
        labels = sorted([one.label for one in authors])
        node = f"{labels[0] if labels else ''}/{key}"
        lines = sorted(set(lines))
        if lines or len(labels) > 1:
            node += f" #{short_hash(repr((labels, lines)))[:10]}"
        if not (work := self._by_key.get(node)):
            work = self._by_key[node] = Work(node, title, tuple(sorted(authors, key=_key)), key, lines)
        elif title != work.title:
            work.title = min(title, work.title, key=lambda one: (one.isupper(), one))
        return work


def _key(name: Name) -> str:
    return name.key


def _keys_of(title: str, evidence: Evidence) -> list[str]:
    """The keys of a title: without the article that the record marks as not filing, and as it stands."""
    filed = [title[len(start) :] for start in evidence.description.articles if title.startswith(start)]
    ending = evidence.suffix + _FILM * evidence.is_film
    return list(dict.fromkeys([title_key(form) + ending for form in (*filed[:1], title)]))


def _title_keys(authors: Sequence[Name], key: str) -> list[str]:
    """The match keys of a work that has this title."""
    sought = [f"sought:{one.full_form}/{key}" for one in authors if one.is_vague]
    return [f"title:{key}", f"offered:*/{key}", *sought, *_offers(authors, key)]


def _offers(authors: Sequence[Name], key: str) -> list[str]:
    return [f"offered:{form}/{key}" for one in authors for form in (f"@{one.surname}", *one.offered_forms)]


def _authored_keys(evidence: Evidence, authors: Sequence[Name], keys: list[str]) -> Iterator[str]:
    found = evidence.description
    for key in keys[1:]:
        yield from _title_keys(authors, key)
    if (
        short := _SHORT_TITLE.split(evidence.title, 1)[:-1]
        if evidence.uniform or " : " not in evidence.title
        else ()
    ):
        yield from (f"known:{key}" for key in _keys_of(short[0], evidence))
    if found.established:
        yield f"record:title={keys[0]}"
        for title in found.variant_titles:
            yield from (f"known:{key}" for key in _keys_of(title, evidence))
            yield from _offers(authors, title_key(title))
    elif len(evidence.uniform) == 1:
        # A record that lacks the uniform title can borrow it through the title proper.
        for key in _keys_of(found.title, evidence) if not is_generic(found.title) else ():
            if key not in keys:
                yield f"proper:{key}"
                yield from _offers(authors, key)
    else:
        others = [*evidence.uniform, *found.variant_titles]
        yield from (f"also:{key}" for title in others for key in _keys_of(title, evidence) if key not in keys)


def _anonymous_keys(evidence: Evidence, keys: list[str], names: Names) -> Iterator[str]:
    """Yield the keys by which a record without an author joins an authored work, or others like itself."""
    found = evidence.description
    agents = [names[credit.agent] for credit in found.credits]
    is_adapted = evidence.is_adaptation and not evidence.is_film
    signs = _signs(evidence, agents, is_adapted)
    yield from (f"anonymous:{key}|{sign}" for key in keys for sign in signs)
    if not signs:
        yield f"anonymous:{found.key}"
    yield f"offered:?/{keys[0]}"
    if any(reference.relation == "about" for reference in found.references) or is_generic(evidence.title):
        return
    forms: list[str] = []
    if not is_adapted or (
        evidence.uniform and not has_adaptation_wording(found.responsibility.partition(";")[0])
    ):
        forms = [f"@{word}" for word in (*first_named(found), *(one.surname for one in agents)) if word[1:]]
    if evidence.uniform and not is_adapted:
        forms += ["*"] * (not (agents or found.responsibility) and len(words(evidence.title)) >= _DISTINCTIVE)
        for title in (
            evidence.whole or evidence.title,
            found.title,
            *(found.variant_titles * found.established),
        ):
            yield from (f"offered:/{key}" for key in _keys_of(title, evidence))
    elif not is_adapted and found.carrier != "Manuscript":
        forms.append("")
    yield from (f"sought:{form}/{key}" for form in forms for key in keys)


def _signs(evidence: Evidence, agents: Sequence[Name], is_adapted: bool) -> list[str]:
    """List what a record must share with another, besides the title, for the two to be of one work."""
    found = evidence.description
    signs = [*map(isbn13, found.isbns), *(one for one in found.control_numbers if one.startswith("(OCoLC)"))]
    signs += filter(None, [found.issn])
    if evidence.uniform:
        signs.append("adapted" if is_adapted else "uniform title")
    if found.carrier == "Manuscript" or found.title == UNTITLED or is_generic(evidence.title):
        return signs
    subtitle = title_key(found.subtitle)
    makers = [
        one for one, credit in zip(agents, found.credits, strict=True) if not _is_of_the_trade(credit.roles)
    ]
    signs += [one.full_form for one in makers]
    if not makers:
        signs += [f"{subtitle}|{title_key(publisher.name)}" for publisher in found.publishers]
        signs += [f"{subtitle}|"] * (len(words(f"{evidence.title} {found.subtitle}")) > _DISTINCTIVE)
    return signs


def _is_of_the_trade(roles: Sequence[str]) -> bool:
    """Whether an agent only made, sold or owned copies, which says nothing about the work."""
    return bool(roles) and (OWNING | {"printer", "distributor", "binder"}).issuperset(roles)
