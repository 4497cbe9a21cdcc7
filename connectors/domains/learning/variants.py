"""One value for each attribute of a node, where records give several. No choice depends on their order."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeVar, get_args

from gbsflow.connectors.domains.languages import language_code
from gbsflow.connectors.domains.learning.licences import licence
from gbsflow.connectors.domains.learning.model import Agent, DateKind, LearningObject, Term, Text
from gbsflow.connectors.domains.learning.values import (
    is_uri,
    normalise_identifier,
    parse_duration,
    readable_date,
)

S = TypeVar("S", bound=str)

# These keep the level "school" apart from the subject "school".
_SCHEMES = {"hasType": "resource type", "hasLevel": "educational level", "hasAudience": "audience"}


def attributes_of(found: LearningObject) -> tuple[dict[str, str], list[str]]:
    """An object's attributes, and its flaws. A value that cannot be read is kept as text in `remarks`."""
    attributes, flaws = dict(found.attributes), list(found.flaws)
    remarks = [attributes.pop("remarks")] if "remarks" in attributes else []

    def keep_as_text(name: str, text: str, kind: str) -> None:
        remarks.append(f"{name}: {text}")
        flaws.append(f"{kind} that cannot be read, kept as text in remarks")

    dates = defaultdict(list)
    for name, text in found.dates:
        if date := readable_date(text):
            dates[name].append(date)
        elif text:
            keep_as_text(name, text, "dates")
    for name, readable in dates.items():
        attributes[name] = (max if name == "modifiedIn" else min)(readable)[1]
    for measure, text in found.durations:
        if count := parse_duration(text):
            attributes.setdefault(measure, str(count))
        elif text and count is None:
            keep_as_text(measure, text, "durations")
    languages = {language_code(text) for text in found.languages} - {None}
    for text in found.languages:
        if not language_code(text):
            keep_as_text("language", text, "languages")
    named = licence(found.rights, found.licences)
    if found.rights and not (named or found.inherits_rights):
        flaws.append("rights statements that name no one licence, kept as text in rights")
    attributes |= {
        "title": _in_language(found.titles, languages),
        "description": _in_language(found.descriptions, languages),
        "licence": named or "",
        "rights": "; ".join(dict.fromkeys(found.rights)),
        "remarks": "; ".join(dict.fromkeys(remarks)),
    }
    return {name: value for name, value in attributes.items() if value}, flaws


def _in_language(texts: Sequence[Text], languages: set[str | None]) -> str:
    """The first text that is not known to be a translation, else the first."""
    own = (text for text in texts if language_code(text.language) in {None, *languages} or not languages)
    return next(own, texts[0]).value if texts else ""


def rank_record(attributes: dict[str, str]) -> tuple[object, ...]:
    """Return a sort key for the records of one object: the later wins, and then the fuller."""
    texts = [value for name, value in attributes.items() if name in get_args(DateKind)]
    latest = max((date[0] for text in texts if (date := readable_date(text))), default=())
    return latest, len(attributes), sorted(attributes.items())


def deduplicate_agents(agents: Iterable[Agent]) -> dict[Agent, Agent]:
    """Map each agent to its canonical form.

    Agents are one by Wikidata id, else by ORCID, else by name. Namesakes with an id stay apart.
    """
    counted = Counter(agents)
    items: dict[str, str] = {}
    for agent in counted:
        if agent.orcid and agent.wikidata_id:
            items[agent.orcid] = max(items.get(agent.orcid, ""), agent.wikidata_id)
    groups: dict[tuple[str, ...], list[Agent]] = defaultdict(list)
    for agent in counted.elements():
        item = agent.wikidata_id or items.get(agent.orcid)
        groups[(item,) if item else ("", agent.orcid) if agent.orcid else ("", "", agent.name)].append(agent)
    canonical: dict[Agent, Agent] = {}
    for key, group in groups.items():
        name = _commonest([agent.name for agent in group]) or ""
        kind = _commonest([agent.kind for agent in group if agent.kind != "Agent"]) or "Agent"
        orcid = _commonest([agent.orcid for agent in group]) or ""
        canonical |= dict.fromkeys(group, Agent(name, kind, key[0], orcid))
    return canonical


def in_scheme(relationship: str, term: Term) -> Term:
    if term.scheme or term.code or relationship not in _SCHEMES:
        return term
    plain = relationship != "hasLevel" and not is_uri(term.name)
    return Term(term.name.lower() if plain else term.name, _SCHEMES[relationship])


def deduplicate_terms(terms: Iterable[Term], preferred: Iterable[Term] = ()) -> dict[Term, Term]:
    """Map each term to its canonical form.

    Terms are one by URI, else by code or name within a scheme. One with no label is named by its code.
    The `preferred` terms, which a vocabulary defines, give their name and scheme to their variants.
    """
    groups: dict[tuple[str, ...], list[Term]] = defaultdict(list)
    for term in terms:
        scheme, code = normalise_identifier(term.scheme).casefold(), normalise_identifier(term.code)
        # Without a scheme, the code "1" means nothing by itself.
        name = "" if code and scheme else term.name.casefold()
        groups[(code,) if is_uri(term.code) else (scheme, code, name)].append(term)
    canonical: dict[Term, Term] = {}
    defined = {term for term in preferred if term.name}
    for group in groups.values():
        best = [term for term in group if term in defined] or group
        name, scheme, code = (_commonest(values) or "" for values in zip(*best, strict=True))
        canonical |= dict.fromkeys(group, Term(name or code, scheme, code))
    return canonical


def _commonest(values: Iterable[S]) -> S | None:
    counts = Counter(value for value in values if value)
    return max(counts, key=lambda value: (counts[value], value), default=None)
