"""Gathering records into works: by title first, and then by who is responsible."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import NamedTuple

from gbsflow.connectors.domains.library.agents import Identity
from gbsflow.connectors.domains.library.description import UNTITLED, Agent
from gbsflow.connectors.domains.library.evidence import Evidence, is_adaptation, is_issued_as_by
from gbsflow.connectors.domains.library.names import has_conflict, is_abbreviation
from gbsflow.connectors.domains.library.titles import title_key, words

_DISTINCTIVE = 3
"""With fewer words, a title such as "Annual report" is too common to identify a work by itself."""


@dataclass(slots=True, eq=False)
class Work:
    title: str
    creators: tuple[Identity, ...]
    records: list[Evidence] = field(default_factory=list)
    """Empty for a work that records only mention."""
    film: bool = False
    key: str = ""


class _Team(NamedTuple):
    creators: frozenset[Identity]
    authors: set[Identity]
    """The creators and their coauthors."""
    credited: set[Identity]


def is_same_person(one: Identity, other: Identity) -> bool:
    """Whether two agents with a title in common may be one. The title makes up for a shortened name."""
    if one is other:
        return True
    alike = is_abbreviation(one.words, other.words) or sorted(one.words) == sorted(other.words)
    return alike and not has_conflict(one.agent, other.agent)


def has_shared_agent(some: Iterable[Identity], others: Iterable[Identity]) -> bool:
    return any(is_same_person(one, other) for one, other in product(some, others))


def cluster_into_works(found: Sequence[Evidence], identities: Mapping[Agent, Identity]) -> list[Work]:
    """The works of these records. A film is never the work of a book with its title."""
    blocks: dict[tuple[str, bool], list[Evidence]] = defaultdict(list)
    for evidence in _unify_stated_works(found):
        blocks[evidence.key, evidence.description.content == "moving image"].append(evidence)
    works = []
    for (key, film), records in blocks.items():
        if len(records) == 1:
            block = [Work(records[0].title, records[0].creators, records)]
        else:
            block = _cluster_by_creators([record for record in records if record.creators])
            block += _cluster_anonymous(
                [record for record in records if not record.creators], block, identities
            )
        _assign_titles_and_keys(block, f"{key} (film)" if film else key, film)
        works += block
    return works


def _unify_stated_works(found: Sequence[Evidence]) -> Sequence[Evidence]:
    """Give the same evidence to all the descriptions that RDF states to be of one work."""
    stated: dict[str, Evidence] = {}
    described = [evidence for evidence in found if evidence.description.work_iri]
    for evidence in sorted(described, key=lambda one: (not one.creators, bool(one.whole), one.title)):
        first = stated.setdefault(evidence.description.work_iri, evidence)
        evidence.title, evidence.key, evidence.whole = first.title, first.key, first.whole
        evidence.creators, evidence.coauthors = first.creators, first.coauthors
    return found


def _cluster_by_creators(records: list[Evidence]) -> list[Work]:
    """Cluster records that have one title into works, by their creators."""
    _separate_rival_creators(records)
    teams: dict[frozenset[Identity], list[Evidence]] = defaultdict(list)
    for record in records:
        teams[frozenset(record.creators)].append(record)
    if len(teams) == 1:
        return [Work(records[0].title, _sort_by_key(records[0].creators), records)]
    works: list[Work] = []
    by_creator: dict[Identity, Work] = {}
    by_word: dict[str, list[tuple[_Team, Work]]] = defaultdict(list)
    # The fullest statements create the works, so that a vague one cannot bridge two namesakes.
    for creators in sorted(teams, key=_vagueness):
        team, ordered = _team(creators, teams[creators]), _sort_by_key(creators)
        near = [pair for one in team.authors for word in _possible_surnames(one) for pair in by_word[word]]
        exact = [by_creator[one] for one in ordered if one in by_creator]
        alike = {work for other, work in near if not exact and _is_same_team(team, other)}
        if exact or len(alike) == 1:
            work = exact[0] if exact else alike.pop()
        else:
            works.append(work := Work(teams[creators][0].title, ordered))
        work.records += teams[creators]
        for one in ordered:
            by_creator.setdefault(one, work)
        for word in {word for one in team.credited | creators for word in _possible_surnames(one)}:
            by_word[word].append((team, work))
    return works


def _sort_by_key(creators: Iterable[Identity]) -> tuple[Identity, ...]:
    return tuple(sorted(creators, key=lambda one: one.key))


def _team(creators: frozenset[Identity], records: list[Evidence]) -> _Team:
    coauthors = {one for record in records if not is_adaptation(record) for one in record.coauthors}
    return _Team(creators, coauthors | creators, {one for record in records for one in record.credited})


def _separate_rival_creators(records: list[Evidence]) -> None:
    """Keep only one creator of a record whose creators also have separate works of this title.

    A record entered under both an adapter and the author must not join the works that each has alone.
    """
    shared = [record for record in records if len(record.creators) > 1]
    company: dict[Identity, set[Identity]] = defaultdict(set)
    for record in records if shared else ():
        if len(record.creators) == 1:
            company[record.creators[0]] |= record.credited
    for record in shared:
        alone = [one for one in record.creators if one in company]
        if any(not (a in company[b] or b in company[a]) for a, b in combinations(alone, 2)):
            named_first = [one for one in alone if is_issued_as_by(record.description, [one])]
            record.creators = ((named_first or alone)[0],)


def _possible_surnames(identity: Identity) -> set[str]:
    """The surname, and for a name without a comma also the word that may be it."""
    return {identity.words[-1]} if "," in identity.agent.name else {identity.words[0], identity.words[-1]}


def _vagueness(creators: frozenset[Identity]) -> tuple[object, ...]:
    keys = sorted(one.key for one in creators)
    return -len(keys), -sum(one.dated for one in creators), -len("".join(keys)), keys


def _is_same_team(one: _Team, other: _Team) -> bool:
    """Collaborators may come in either order. Naming another's author is not enough: adapters do that."""
    return (
        has_shared_agent(one.creators, other.authors)
        or has_shared_agent(other.creators, one.authors)
        or (has_shared_agent(one.creators, other.credited) and has_shared_agent(other.creators, one.credited))
    )


def _cluster_anonymous(
    records: list[Evidence], authored: list[Work], identities: Mapping[Agent, Identity]
) -> list[Work]:
    """Records without an author join a work whose author they name elsewhere, or else each other."""
    groups: dict[object, list[Evidence]] = {}
    for record in records:
        agents = [identities[credit.agent] for credit in record.description.credits]
        if len(owners := _find_candidate_works(record, agents, authored)) == 1:
            owners[0].records.append(record)
            continue
        signs = _match_keys(record, agents, identities)
        joined = list({id(groups[sign]): groups[sign] for sign in signs if sign in groups}.values())
        group = max(joined, key=len, default=[])
        for other in joined:
            if other is not group:
                group += other
                groups.update({sign: group for sign, members in groups.items() if members is other})
        group.append(record)
        groups.update(dict.fromkeys(signs, group))
    distinct = {id(group): group for group in groups.values()}
    return [Work(group[0].title, (), group) for group in distinct.values()]


def _find_candidate_works(record: Evidence, agents: list[Identity], authored: list[Work]) -> list[Work]:
    """Return the authored works to which a record without an author may belong."""
    description = record.description
    if not authored or record.title == UNTITLED:
        return []
    if any(reference.relation == "about" for reference in description.references):
        return []
    if description.content != "moving image" and is_adaptation(record):
        return [work for work in authored if record.uniform and is_issued_as_by(description, work.creators)]
    if not agents and not description.responsibility:
        return authored if record.uniform and len(words(record.title)) >= _DISTINCTIVE else []
    stated = set(words(description.responsibility.partition(";")[0]))
    return [
        work
        for work in authored
        if has_shared_agent(work.creators, agents)
        or any(creator.words[-1] in stated for creator in work.creators)
    ]


def _match_keys(
    record: Evidence, agents: list[Identity], identities: Mapping[Agent, Identity]
) -> list[object]:
    """Return a record's match keys. Anonymous records of one title are one work if they share any key."""
    description = record.description
    signs: list[object] = [description.work_iri or record, *description.isbns]
    if record.title == UNTITLED:
        return signs
    subtitle = title_key(description.subtitle)
    signs += agents
    signs += [(subtitle, identities[publisher]) for publisher in description.publishers if not agents]
    if description.issn:
        signs.append(description.issn)
    if record.uniform or record.established:
        signs.append("uniform title")
    if not agents and len(words(f"{record.title} {description.subtitle}")) > _DISTINCTIVE:
        signs.append(("title alone", subtitle))
    return signs


def _assign_titles_and_keys(block: list[Work], key: str, film: bool) -> None:
    for work in block:
        if len(work.records) > 1:
            votes = Counter((bool(record.uniform), record.title) for record in work.records)
            work.title = min(votes, key=lambda vote: (not vote[0], -votes[vote], vote[1]))[1]
        work.film = film
        work.key = work_key(work.creators, key)
    anonymous = [work for work in block if not work.creators]
    for work in anonymous if len(anonymous) > 1 else ():
        work.key += f" #{min(record.description.key for record in work.records)}"


def work_key(creators: Sequence[Identity], title: str) -> str:
    return f"{min([creator.key for creator in creators], default='')}/{title}"
