"""Extracts from one record the evidence that identifies its work: its creators and the work's title."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gbsflow.connectors.domains.library.agents import Name, Names
from gbsflow.connectors.domains.library.description import Description
from gbsflow.connectors.domains.library.relations import has_adaptation_wording
from gbsflow.connectors.domains.library.roles import CREATING, SECONDARY
from gbsflow.connectors.domains.library.titles import (
    find_division,
    is_collective,
    is_generic,
    title_key,
    words,
)

_YEAR_QUALIFIER = re.compile(r" \(\d{4}\)$")
_BY = frozenset({"by", "par", "von", "de", "di", "por", "door", "av", "text", "texte"})
_AND_OTHERS = re.compile(r"\bet al\b|\bothers\b|\bu\. ?a\b|\.\.\.")


@dataclass(slots=True, eq=False)
class Evidence:
    """The creators and the title by which one record is assigned to a work."""

    description: Description
    creators: tuple[Name, ...]
    """The agents under whom the work is entered."""
    coauthors: tuple[Name, ...]
    sources: tuple[Name, ...]
    """The authors of the work that this one adapts."""
    uniform: list[str]
    title: str = ""
    suffix: str = ""
    """What the keys of its titles end with, to tell it from the whole work, or from other works so named."""
    whole: str = ""
    """The title of the work of which this is a part or a companion."""

    @property
    def is_film(self) -> bool:
        return self.description.content == "moving image"

    @property
    def is_adaptation(self) -> bool:
        description = self.description
        return bool(
            self.sources
            or self.is_film
            or any("adapter" in credit.roles for credit in description.credits)
            or has_adaptation_wording(f"{description.subtitle} {description.responsibility}")
        )


def gather_evidence(description: Description, names: Names) -> Evidence:
    evidence = _sort_credits(description, names)
    evidence.title = _choose_title(evidence)
    # Under a uniform title, volumes are only how one edition was bound.
    rest = f"{description.part} {description.subtitle}"
    part = find_division(rest, volumes=not evidence.uniform) if len(rest) > 1 else None
    if description.part and not evidence.uniform:
        part = description.part, title_key(description.part)
    elif not evidence.uniform and (
        (generic := _has_generic_title(evidence)) or _has_corporate_author(evidence)
    ):
        if description.subtitle:
            evidence.title, part = f"{evidence.title} : {description.subtitle}", None
        elif generic:
            issuers = [title_key(publisher.name) for publisher in description.publishers]
            evidence.suffix = f" ({min(issuers, default=description.coded_year or description.date)})"
    if part and not find_division(evidence.title, volumes=False):
        evidence.whole, evidence.suffix = evidence.title, f".{part[1]}"
        evidence.title = f"{evidence.title}. {part[0]}"
    return evidence


def _choose_title(evidence: Evidence) -> str:
    """A record belongs to one work, so of several uniform titles only one is taken for certain."""
    title = evidence.description.title
    if evidence.uniform:
        return min(evidence.uniform, key=lambda one: (title_key(one) != title_key(title), one))
    # "Jane Austen's Emma", entered under Austen.
    owner, possessive, rest = title.partition("'s ")
    if possessive and any(title_key(owner) == one.spelling for one in evidence.creators):
        return rest
    return title


def _has_generic_title(evidence: Evidence) -> bool:
    """Whether the title is only a kind of book, or the name of its creator."""
    key = title_key(evidence.title)
    return is_generic(evidence.title) or key in [one.spelling for one in evidence.creators]


def _has_corporate_author(evidence: Evidence) -> bool:
    """Whether all the creators are organisations.

    A body issues many works under one title, such as "Report", and only the subtitle tells which.
    """
    return bool(evidence.creators) and not any(creator.agent.person for creator in evidence.creators)


def _sort_credits(description: Description, names: Names) -> Evidence:
    """Sort a record's credited agents into creators, coauthors and authors of an adapted source."""
    entered: list[Name] = []
    added: list[Name] = []
    stand_ins: list[Name] = []
    adapters: list[Name] = []
    sources: list[Name] = []
    film = description.content == "moving image"
    for agent, roles, main in description.credits:
        name = names[agent]
        if not main and roles == ("composer",) and "music" not in description.content:
            continue  # Of the music that accompanies a reading or a film.
        if not CREATING.isdisjoint(roles) or (film and "director" in roles):
            (entered if main else added).append(name)
        elif main and not (roles and SECONDARY.issuperset(roles)):
            (stand_ins if roles and "adapter" not in roles else entered).append(name)
        elif "adapter" in roles:
            adapters.append(name)
        elif "bibliographic antecedent" in roles:
            sources.append(name)
    creators = list(dict.fromkeys(entered or added or stand_ins))
    uniform = [
        _YEAR_QUALIFIER.sub("", title) if creators and not film else title
        for title in dict.fromkeys(description.uniform_titles)
        if not is_collective(title)
    ]
    # A uniform title under the author's name says that the cataloguer still holds it to be that work.
    if adapters and not (film or uniform or _is_only_abridged(description, creators)):
        creators, added, sources = list(dict.fromkeys(adapters)), [], sources + creators
    elif first := _adapters_among(creators, description):
        creators, added, sources = first, [], sources + [one for one in creators if one not in first]
    coauthors = [one for one in dict.fromkeys(added) if one not in creators]
    if coauthors:
        coauthors = _named_with(creators, coauthors, description)
    return Evidence(description, tuple(creators), tuple(coauthors), tuple(sources), uniform)


def _adapters_among(creators: Sequence[Name], description: Description) -> list[Name]:
    """A record entered under both an adapter and the author must not join the works that each has alone."""
    if len(creators) > 1 and has_adaptation_wording(description.responsibility):
        return [one for one in creators if is_issued_as_by(description, [one])]
    return []


def _named_with(creators: Sequence[Name], others: list[Name], description: Description) -> list[Name]:
    """Keep the added authors whom the title page names with the creator. The rest wrote for this edition."""
    statement = description.responsibility.partition(";")[0]
    stated = set(words(statement))
    if _AND_OTHERS.search(statement) or not any(one.surname in stated for one in creators):
        return others
    return [one for one in others if one.surname in stated]


def _is_only_abridged(description: Description, creators: Sequence[Name]) -> bool:
    return is_issued_as_by(description, creators) and not has_adaptation_wording(description.responsibility)


def first_named(description: Description) -> set[str]:
    """The words of the first statement of responsibility, without "by"."""
    return set(words(description.responsibility.partition(";")[0])) - _BY


def is_issued_as_by(description: Description, agents: Iterable[Name]) -> bool:
    """Whether the statement of responsibility opens with just the name of one of these."""
    stated = first_named(description)
    return any(agent.surname in stated and stated.issubset(agent.words) for agent in agents)
