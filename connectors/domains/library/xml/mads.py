"""Reads a MADS record: the heading of an agent, a work or a subject, and its variants."""

from gbsflow.connectors.domains.library import names
from gbsflow.connectors.domains.library.description import Credit, Description, Subject
from gbsflow.connectors.domains.library.titles import is_collective
from gbsflow.connectors.domains.library.xml.elements import (
    Element,
    find,
    first,
    text,
    texts,
    unmapped_children,
    uris,
)
from gbsflow.connectors.domains.library.xml.mods import agent_of, cited_number, title_of

_MAPPED = ("authority", "variant", "identifier", "recordInfo")
_TERMS = ("{*}topic", "{*}geographic", "{*}temporal", "{*}genre", "{*}occupation")


def describe(mads: Element) -> Description | None:
    """Describe what the record establishes, or return None if that is nothing which the graph has."""
    if not (headings := find(mads, "authority")):
        return None
    numbers = [cited_number(one) for one in find(mads, "identifier") if text(one) and not one.get("invalid")]
    numbers += [uri for one in headings[0].iter("*") for uri in uris(one)]
    if found := _describe_heading(mads, headings[0], numbers):
        found.established = True
        found.flaws = unmapped_children(mads, _MAPPED, "MADS")
        if number := first(mads, "recordInfo/recordIdentifier"):
            found.record_id = f"authority {number}"
            found.agency = find(mads, "recordInfo/recordIdentifier")[0].get("source", "")
    return found


def _describe_heading(mads: Element, heading: Element, numbers: list[str]) -> Description | None:
    agents = [agent for name in find(heading, "name") if (agent := agent_of(name)).name]
    known = names.identifiers(numbers + texts(mads, "url"))
    if title := next(map(title_of, find(heading, "titleInfo")), ""):
        work = Description(
            depth="work",
            title=title,
            uniform_titles=(title,),
            variant_titles=tuple(filter(None, map(title_of, find(mads, "variant/titleInfo")))),
            credits=[Credit(agent, main=True) for agent in agents[:1]],
            work_ids=tuple(map(" ".join, known)),
        )
        return None if is_collective(title) else work
    if name := _subject_name(heading):
        is_place = bool(find(heading, "geographic")) and " -- " not in name
        subject = Subject("Place" if is_place else "Concept", name, "", tuple(numbers))
        variants = tuple(filter(None, map(_subject_name, find(mads, "variant"))))
        about = Description(depth="subject", title=name, subjects=(subject,), variant_titles=variants)
        return None if agents else about
    if not agents:
        return None
    others = [
        name for one in find(mads, "variant") if not find(one, "titleInfo") for name in find(one, "name")
    ]
    agent = names.establish(agents[0]._replace(identifiers=known), map(agent_of, others))
    return Description(depth="agent", title=agent.name, credits=[Credit(agent)])


def _subject_name(heading: Element) -> str:
    return " -- ".join(filter(None, map(text, heading.iterchildren(*_TERMS))))
