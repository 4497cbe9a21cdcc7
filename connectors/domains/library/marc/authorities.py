"""Reads an authority record: the heading of an agent, a work or a subject, and the forms that refer to it."""

from gbsflow.connectors.domains.library import names
from gbsflow.connectors.domains.library.description import Credit, Description, Subject, unmapped
from gbsflow.connectors.domains.library.marc import unimarc
from gbsflow.connectors.domains.library.marc.marc21 import parse_credit, parse_subject, work_title
from gbsflow.connectors.domains.library.marc.record import DELIMITER, Record, value, values
from gbsflow.connectors.domains.library.titles import is_collective

_NAMES = ("00", "10", "11")
_SUBJECTS = ("47", "48", "50", "51")
_READ = frozenset({"001", "003", "005", "008", "010", "024", "035"})
_TITLE = DELIMITER + "t"


def describe(record: Record, *, in_unimarc: bool) -> Description | None:
    """Describe what the record establishes, or return None if that is nothing which the graph has."""
    first = "2" if in_unimarc else "1"
    kind = next((kind for kind in (*_NAMES, "30", *_SUBJECTS) if first + kind in record.fields), "")
    heading = record.first(first + kind) if kind else ""
    if in_unimarc:
        found = _describe_unimarc(record, kind, heading)
    elif kind in _SUBJECTS:
        found = _describe_subject(record, kind, heading)
    elif not heading or values(heading, "vxyz"):
        return None
    elif kind == "30" or _TITLE in heading:
        found = _describe_work(record, kind, heading)
    else:
        found = _describe_agent(record, kind, heading)
    if found:
        found.established = True
        found.flaws = record.flaws + tuple(
            unmapped(f"authority field {tag}")
            for tag in record.fields
            if tag not in _READ and tag[0] not in (first, "4")
        )
    return found


def _numbers(record: Record) -> list[str]:
    """The record's identifiers, written as the subfield $0 of a heading would cite them."""
    found = [f"(DLC){number}" for number in record.values("010", "a")]
    for field in record.fields.get("024", ()):
        number, source = value(field, "a"), value(field, "2")
        found += [number if "://" in number else f"({source}){number}", *values(field, "01")]
    if (agency := record.first("003").strip()) and (own := record.first("001").strip()):
        found.append(f"({agency}){own}")
    return found + record.values("035", "a")


def _describe_agent(record: Record, kind: str, heading: str) -> Description | None:
    if not (credit := parse_credit("1" + kind, heading)):
        return None
    others = [
        other.agent
        for ending in _NAMES
        for field in record.fields.get("4" + ending, ())
        if _TITLE not in field and (other := parse_credit("4" + ending, field))
    ]
    agent = names.establish(credit.agent._replace(identifiers=names.identifiers(_numbers(record))), others)
    return Description(depth="agent", title=agent.name, credits=[Credit(agent)])


def _title(field: str) -> str:
    return work_title(field[field.index(_TITLE) :], "t") if _TITLE in field else work_title(field, "a")


def _describe_work(record: Record, kind: str, heading: str) -> Description | None:
    if not (title := _title(heading)) or is_collective(title):
        return None
    credit = parse_credit("1" + kind, heading) if kind != "30" else None
    references = [field for ending in _NAMES for field in record.fields.get("4" + ending, ())]
    references = [field for field in references if _TITLE in field] + record.fields.get("430", [])
    return Description(
        depth="work",
        title=title,
        uniform_titles=(title,),
        variant_titles=tuple(one for one in map(_title, references) if one and not is_collective(one)),
        credits=[credit] if credit else [],
        work_ids=tuple(map(" ".join, names.identifiers(_numbers(record)))),
    )


def _describe_subject(record: Record, kind: str, heading: str) -> Description | None:
    def read(field: str) -> list[Subject]:
        return [one for one in parse_subject("6" + kind, field) if isinstance(one, Subject)][-1:]

    if not (subjects := read(heading)):
        return None
    numbers = [number.replace(" ", "") for number in _numbers(record)]
    subject = subjects[0]._replace(scheme=record.value("040", "f"), identifiers=tuple(numbers))
    variants = tuple(one.name for field in record.fields.get("4" + kind, ()) for one in read(field))
    return Description(depth="subject", title=subject.name, subjects=(subject,), variant_titles=variants)


def _describe_unimarc(record: Record, kind: str, heading: str) -> Description | None:
    if kind not in ("00", "10") or not (agent := unimarc.parse_agent(heading, person=kind == "00")):
        return None
    others = [unimarc.parse_agent(field, person=agent.person) for field in record.fields.get("4" + kind, ())]
    numbers = [record.first("003"), *[f"(isni){number}" for number in record.values("010", "a")]]
    agent = names.establish(agent._replace(identifiers=names.identifiers(numbers)), filter(None, others))
    return Description(depth="agent", title=agent.name, credits=[Credit(agent)])
