"""Reads the fields of a MARC21 bibliographic record into a `Description`."""

import re
from functools import lru_cache
from itertools import chain

from gbsflow.connectors.domains.library import imprints, names
from gbsflow.connectors.domains.library.carriers import CONTENT, carrier_named, content_named
from gbsflow.connectors.domains.library.description import (
    Agent,
    Credit,
    Description,
    Reference,
    Relation,
    Subject,
)
from gbsflow.connectors.domains.library.languages import language_codes
from gbsflow.connectors.domains.library.marc.annotations import Layout, read_annotations
from gbsflow.connectors.domains.library.marc.holdings import marc21_items
from gbsflow.connectors.domains.library.marc.record import (
    DELIMITER,
    Record,
    split_repeated_heading,
    value,
    values,
)
from gbsflow.connectors.domains.library.relations import original_title, relation_named
from gbsflow.connectors.domains.library.roles import read_roles
from gbsflow.connectors.domains.library.titles import (
    is_collective,
    natural_order,
    nonfiling_start,
    split_title,
    trim,
)

_CONTENT = {
    "c": "notated music", "d": "notated music", "e": "cartographic image", "f": "cartographic image",
    "g": "moving image", "i": "spoken word", "j": "performed music", "k": "still image",
    "m": "computer data", "o": "mixed material", "p": "mixed material", "r": "three-dimensional form",
}  # fmt: skip
_FORM_OF_ITEM = {
    "a": "Microform", "b": "Microform", "c": "Microform",
    "o": "RemoteComputerFile", "q": "ComputerFile", "s": "ComputerFile",
}  # fmt: skip
_LINKS: dict[str, Relation] = {
    "770": "supplementedBy", "772": "supplements", "773": "containedIn", "774": "contains",
    "777": "related", "780": "continues", "785": "continuedBy", "787": "related",
}  # fmt: skip
_NAMES = ("100", "110", "111", "700", "710", "711", "720")
_SUBJECTS = frozenset({"600", "610", "611", "630", "647", "648", "650", "651", "653"})
_RELATED = frozenset({*_LINKS, "730", "740", "765"})
_SERIES = frozenset({"440", "490", "760", "800", "810", "811", "830"})
_HOLDINGS = frozenset({"852", "876", "952", "999"})
_TITLE = DELIMITER + "t"
_NONFILING = {"245": 1, "240": 1, "243": 1, "130": 0, "630": 0, "730": 0, "740": 0}
"""By tag, which indicator counts the characters that do not file."""
_SCHEMES = {"0": "lcsh", "1": "lcshac", "2": "mesh", "3": "nal", "5": "cash", "6": "rvm"}
_IMPRINT_ROLES = {"0": "producer", "2": "distributor", "3": "printer"}
_LAYOUT = Layout(
    "MARC21",
    notes="5",
    statements={
        **dict.fromkeys(("254", "255", "310", "321", "351", "362", "382"), "notes"),
        **dict.fromkeys(("506", "540", "542"), "access_terms"),
        **dict.fromkeys(("541", "561", "361"), "provenance"),
        "505": "contents",
        "880": "original_script",
    },
    class_marks={
        "050": "LCC", "055": "LCC", "090": "LCC", "060": "NLM", "070": "NAL", "080": "UDC", "082": "DDC",
        "083": "DDC", "092": "DDC", "084": "", "086": "government", "099": "local",
    },
    numbers={"010": "LCCN", "015": "", "016": "", "024": "", "028": "", "035": "", "074": "GPO", "088": ""},
    others=frozenset(
        {"001", "003", "005", "007", "008", "020", "022", "041", "130", "240", "243", "245", "246", "250"}
        | {"260", "264", "300", "336", "338", "520", "655", *_NAMES}
        | _SUBJECTS | _RELATED | _SERIES | _HOLDINGS
    ),
)  # fmt: skip


def describe(record: Record) -> Description:
    fields = record.fields
    fixed = record.first("008")
    found = Description(
        record_id=record.first("001").strip(),
        agency=record.first("003").strip(),
        revised=record.first("005"),
        edition=trim(record.value("250", "a")),
        extent=trim(record.value("300", "a")),
        summary="\n".join(record.values("520", "ab")),
        isbns=imprints.isbns([value(field, "a") for field in fields.get("020", ())]),
        issn=record.value("022", "a"),
        coded_year=imprints.coded_date(fixed[6:15]),
        flaws=record.flaws,
    )
    _read_titles(record, found)
    _read_title_codes(record, found)
    _read_names(record, found)
    _read_imprint(record, found)
    _read_languages(record, found)
    _read_form(record, found)
    if not _RELATED.isdisjoint(fields):
        _read_related(record, found)
    if "505" in fields:
        _read_contents(record, found)
    _read_subjects(record, found)
    if not _SERIES.isdisjoint(fields):
        _read_series(record, found)
    if not _HOLDINGS.isdisjoint(fields):
        found.items = marc21_items(record)
    read_annotations(record, _LAYOUT, found)
    if found.agency == "OCoLC" and found.record_id:
        found.control_numbers += (imprints.control_number(found.agency, found.record_id),)
    return found


def _read_subjects(record: Record, found: Description) -> None:
    for tag in sorted(_SUBJECTS.intersection(record.fields)):
        for field in record.fields[tag]:
            meant = parse_subject(tag, field)
            if isinstance(meant, Reference):
                found.references += (meant,)
            else:
                found.subjects += meant
    for field in record.fields.get("655", ()):
        found.genres += tuple(Subject("Concept", trim(name), _scheme(field)) for name in values(field, "a"))


def _scheme(field: str) -> str:
    return _SCHEMES.get(field[1:2]) or trim(value(field, "2"))


def _read_series(record: Record, found: Description) -> None:
    fields = record.fields
    # 490 is the series as printed; the other fields give the form under which the catalogue gathers it.
    traced = [
        _parse_series(field) for tag in fields if tag in _SERIES and tag != "490" for field in fields[tag]
    ]
    stated = [_parse_series(field) for field in fields.get("490", ()) if not (traced and field[:1] == "1")]
    if len(traced) == len(stated) == 1 and "760" in fields:
        traced, stated = [(traced[0][0], traced[0][1] or stated[0][1])], []
    found.series = tuple([series for series in traced + stated if series[0]])


def work_title(field: str, code: str) -> str:
    """The title of a work, without the language, version and date that belong to an expression."""
    parts = values(field, code + "mnprk" + ("d" if code == "a" else ""))
    return natural_order(trim(" ".join(parts)))


def _read_titles(record: Record, found: Description) -> None:
    fields = record.fields
    statement = _merge_fields(fields.get("245", []))
    proper = value(statement, "a") or value(statement, "k")
    found.title, found.subtitle, variants = split_title(proper)
    if remainder := trim(value(statement, "b")):
        if f"={DELIMITER}b" in statement.replace(" ", ""):
            variants += (split_title(remainder)[0],)
        elif proper.endswith(";"):
            found.title += f" ; {remainder}"
            titles = (trim(one.partition(" : ")[0]) for one in found.title.split(" ; "))
            # An alternative title or a subtitle after a semicolon begins in lower case.
            if remainder[0].isupper() and not remainder.startswith("Or"):
                found.references += tuple(Reference("contains", title) for title in titles if title)
        else:
            found.subtitle = remainder
    found.responsibility = trim(value(statement, "c"))
    if parts := values(statement, "np"):
        listed = [title for part in values(statement, "p") for title in part.split(";")]
        # Some catalogues list the works of a collection in $p.
        if (
            len(listed) > 1
            and not value(statement, "n")
            and not any(part.endswith(".") for part in parts[:-1])
        ):
            found.references += tuple(
                Reference("contains", natural_order(trim(t)), listed=True) for t in listed if trim(t)
            )
        else:
            found.part = trim(" ".join(parts))

    uniform = [
        work_title(one, "a") or work_title(one, "t")
        for tag in ("240", "130", "243")
        for field in fields.get(tag, ())
        for one in split_repeated_heading(field)
    ]
    for field in fields.get("246", ()):
        title = trim(value(field, "a"))
        if original_title(f"{value(field, 'i').rstrip(':')}: {title}"):
            uniform.append(title)
        elif title:
            variants += (title,)
    if not uniform:
        uniform = [original_title(note) for note in fields.get("500", ())]
    found.uniform_titles = tuple(filter(None, uniform))
    if "880" in fields:
        scripts = [field for field in fields["880"] if value(field, "6").startswith(("245", "246"))]
        variants += tuple(trim(value(field, "a")) for field in scripts)
    found.variant_titles = variants


def _read_title_codes(record: Record, found: Description) -> None:
    """Read the titles' non-filing indicators, and the identifiers of the uniform title."""
    fields = record.fields
    for tag in sorted(_NONFILING.keys() & fields.keys()):
        indicator = _NONFILING[tag]
        for field in fields[tag]:
            if field[indicator : indicator + 1] > "0" and (
                start := nonfiling_start(value(field, "a"), field[indicator])
            ):
                found.articles += (start,)
    for field in fields.get("240") or fields.get("130", []):
        if cited := values(field, "01"):
            found.work_ids += tuple(map(" ".join, names.identifiers(cited)))


def _merge_fields(statements: list[str]) -> str:
    """A repeated field as one, so that each subfield is taken from the first that has it."""
    if len(statements) == 1:
        return statements[0]
    return "".join(field[field.find(DELIMITER) :] for field in statements if DELIMITER in field)


@lru_cache(maxsize=1 << 16)
def parse_credit(tag: str, field: str) -> Credit | None:
    """The agent in a name field, with its roles."""
    name = field.partition(_TITLE)[0] if value(field.partition(_TITLE)[0], "a") else field
    authorities = values(name, "01")
    if tag.endswith("00") or tag == "720":
        heading = " ".join([trim(part) for part in values(name, "ab")])
        agent = names.person(heading, value(name, "d"), value(name, "c"), authorities)
    else:
        agent = names.body(" ".join(values(name, "abcdn")), authorities)
    if not agent.name:
        return None
    roles = read_roles(values(field, "4"), values(field, "j" if tag.endswith("11") else "e"))
    return Credit(agent, roles, tag[0] == "1")


def _with_original_script(credit: Credit, tag: str, field: str, record: Record) -> Credit:
    """Add the name in the field 880 that is linked to this one."""
    link = f"{tag}-{value(field, '6')[4:6]}"
    linked = [parse_credit(tag, one) for one in record.fields["880"] if value(one, "6").startswith(link)]
    variants = credit.agent.variants + tuple(one.agent.name for one in linked if one)
    return credit._replace(agent=credit.agent._replace(variants=variants))


def _read_names(record: Record, found: Description) -> None:
    for tag in _NAMES:
        if tag not in record.fields:
            continue
        for field in chain.from_iterable(map(split_repeated_heading, record.fields[tag])):
            credit = parse_credit(tag, field)
            if _TITLE in field and (title := work_title(field[field.index(_TITLE) :], "t")):
                if tag[0] == "7":
                    _add_related(found, field, title, credit.agent if credit else None)
                    continue
                found.uniform_titles += (title,)
            if credit and "880" in record.fields and value(field, "6"):
                credit = _with_original_script(credit, tag, field, record)
            if credit:
                found.credits.append(credit)


def _add_related(found: Description, field: str, title: str, creator: Agent | None) -> None:
    wording = " ".join(values(field, "i4"))
    if original_title(f"{wording.partition(':')[0]}: {title}"):
        found.uniform_titles += (title,)
    elif not is_collective(title):
        relation = relation_named(wording) or ("contains" if field[1:2] == "2" else "related")
        found.references += (Reference(relation, title, creator),)


def _read_related(record: Record, found: Description) -> None:
    for tag, fields in record.fields.items():
        for field in fields if tag in _RELATED else ():
            if tag in ("730", "740"):
                title = work_title(field, "a")
                if title and tag == "740" and field[1:2] != "2":
                    found.variant_titles += (title,)
                elif title:
                    _add_related(found, field, title, None)
            elif title := split_title(value(field, "s") or value(field, "t"))[0]:
                if tag == "765" and len({value(one, "t") for one in fields}) > 1:
                    found.references += (Reference("contains", title),)
                elif tag == "765":
                    found.uniform_titles += (title,)
                else:
                    creator = names.person(value(field, "a")) if "," in trim(value(field, "a")) else None
                    relation = relation_named(value(field, "i")) or _LINKS[tag]
                    found.references += (Reference(relation, title, creator),)


def _read_contents(record: Record, found: Description) -> None:
    """A contents note lists works only in a compilation; elsewhere it lists chapters."""
    titles = record.values("505", "t")
    if any(map(is_collective, found.uniform_titles)):
        titles = titles or [title for note in record.values("505", "a") for title in note.split("--")]
    elif found.content != "performed music":
        return
    for written in titles:
        title = split_title(re.sub(r"^\s*v\. ?[\d-]+\.? |\([\d: ]+\)", "", written.rstrip(" -")))[0]
        if title:
            found.references += (Reference("contains", title, listed=True),)


def _read_imprint(record: Record, found: Description) -> None:
    statements = record.fields.get("264", [])
    # The second indicator of 264 tells publication (1) from making, distribution and copyright.
    published = [f for f in statements if f[1:2] in "1 "] or record.fields.get("260")
    imprint = _merge_fields(published or statements[:1])
    found.places = imprints.places(values(imprint, "a"))
    if published:
        found.publishers = imprints.publishers(values(imprint, "b"))
    for field in statements:
        if role := _IMPRINT_ROLES.get(field[1:2]):
            found.credits += imprints.credits(values(field, "b"), role)
    if DELIMITER + "f" in imprint:
        found.credits += imprints.credits(values(imprint, "f"), "printer")
    found.date = trim(value(imprint, "c") or record.value("264", "c"))


def _read_languages(record: Record, found: Description) -> None:
    coded = record.first("008")[35:38]
    if "041" in record.fields:
        own = language_codes(record.values("041", "ad"))
        original = language_codes(record.values("041", "h"))
        # Before $h existed, a translation listed its own language and then the original's.
        if record.first("041")[:1] == "1" and len(record.value("041", "a")) == 6 and len(own) == 2:
            own, original = own[:1], own[1:]
        found.languages, found.original_language = own, next(iter(original), "")
    found.languages = (
        found.languages
        or language_codes([coded])
        or language_codes(record.values("240", "l") + record.values("130", "l"))
    )


def _read_form(record: Record, found: Description) -> None:
    kind, level = record.leader[6:7], record.leader[7:8]
    physical = [field[:2] for field in record.fields.get("007", ())]
    designation = record.value("245", "h")
    found.content = (
        _CONTENT.get(kind) or content_named(record.value("336", "a")) or content_named(designation) or "text"
    )
    at = 29 if kind in "efgkor" else 23
    form = _FORM_OF_ITEM.get(record.first("008")[at : at + 1])
    named = carrier_named(record.value("338", "a")) or carrier_named(designation)
    if physical:
        media = {code[:1] for code in physical}
        if "r" in media:
            found.content = "remote-sensing image"
        # A printed book may carry the 007 of its online copy or of a disc in its pocket.
        if ("cr" in physical and (form or named) == "ComputerFile") or ("cr" in physical and kind == "m"):
            form = "RemoteComputerFile"
        elif "h" in media:
            form = form or "Microform"
        elif kind == "g" and media & {"g", "m"} and "v" not in media:
            form = "Projection"
    found.carrier = form or named or CONTENT[found.content].manifestation
    if found.carrier in ("PrintedBook", "Printable") and kind in ("t", "d", "f"):
        found.carrier = "Manuscript"
    elif found.carrier == "PrintedBook" and level in ("a", "b", "i", "s"):
        found.carrier = "Printable"


@lru_cache(maxsize=1 << 16)
def parse_subject(tag: str, field: str) -> tuple[Subject | Agent, ...] | Reference:
    if tag in ("600", "610", "611"):
        credit = parse_credit(tag, field)
        title = work_title(field[field.index(_TITLE) :], "t") if _TITLE in field else ""
        if title and not is_collective(title):
            return Reference("about", title, credit.agent if credit else None)
        if credit and tag == "611":
            return (Subject("Event", credit.agent.name),)
        return (credit.agent,) if credit else ()
    if tag == "630":
        return Reference("about", title) if (title := work_title(field, "a")) else ()
    terms = [term for text in values(field, "a") if (term := trim(text))]
    if not terms or tag == "653":
        return tuple(Subject("Concept", term) for term in terms)
    heading = Subject("Place" if tag == "651" else "Event" if tag == "647" else "Concept", terms[0])
    heading = heading._replace(scheme=_scheme(field))
    numbers = tuple(number.removeprefix("(uri)").strip(" .") for number in values(field, "01"))
    if subdivisions := [trim(text) for text in values(field, "vxyz")]:
        return heading, Subject("Concept", " -- ".join([terms[0], *subdivisions]), heading.scheme, numbers)
    return (heading._replace(identifiers=numbers),)


@lru_cache(maxsize=1 << 14)
def _parse_series(field: str) -> tuple[str, str]:
    title = " ".join(values(field, "tnp" if _TITLE in field else "anp"))
    return natural_order(trim(title)), trim(value(field, "v") or value(field, "g"))
