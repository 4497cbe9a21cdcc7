"""Reads the fields of a UNIMARC bibliographic record into a `Description`."""

from functools import lru_cache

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
from gbsflow.connectors.domains.library.marc.holdings import unimarc_items
from gbsflow.connectors.domains.library.marc.record import DELIMITER, Record, value, values
from gbsflow.connectors.domains.library.relations import original_title
from gbsflow.connectors.domains.library.roles import read_roles
from gbsflow.connectors.domains.library.titles import is_collective, natural_order, split_title, trim

_CONTENT = {
    "c": "notated music", "d": "notated music", "e": "cartographic image", "f": "cartographic image",
    "g": "moving image", "i": "spoken word", "j": "performed music", "k": "still image",
    "l": "computer data", "m": "mixed material", "r": "three-dimensional form",
}  # fmt: skip
_LINKS: dict[str, Relation] = {
    "421": "supplementedBy", "422": "supplements", "423": "related",
    "461": "containedIn", "462": "containedIn", "463": "containedIn", "464": "contains",
    "470": "about", "488": "related",
    **{str(tag): "continues" for tag in range(430, 438)},
    **{str(tag): "continuedBy" for tag in range(440, 449)},
}  # fmt: skip
_NAMES = ("700", "710", "720", "701", "711", "721", "702", "712", "722")
_VARIANTS = ("510", "512", "513", "514", "515", "516", "517", "518", "532", "540", "541")
_DATE_TYPES = {"b": "d", "f": "q", "g": "m"}
"""MARC21's letters for the types of date that are a range."""
_LAYOUT = Layout(
    "UNIMARC",
    notes="3",
    statements={"327": "contents", "310": "access_terms", "371": "access_terms", "317": "provenance"},
    class_marks={"675": "UDC", "676": "DDC", "680": "LCC", "686": ""},
    numbers={"035": "", "071": "", "073": "EAN"},
    others=frozenset(
        {"001", "005", "010", "011", "100", "101", "130", "135", "200", "205", "210", "214", "215", "225"}
        | {"330", "410", "454", "500", "801", "852", "995", *_LINKS, *_NAMES, *_VARIANTS}
        | {str(tag) for tag in range(600, 611)}
    ),
)


def describe(record: Record) -> Description:
    fields, coded = record.fields, record.value("100", "a")
    found = Description(
        record_id=record.first("001").strip(),
        agency=record.value("801", "b"),
        revised=record.first("005"),
        languages=language_codes(record.values("101", "a")),
        original_language=next(iter(language_codes(record.values("101", "c"))), ""),
        edition=trim(record.value("205", "a")),
        extent=trim(record.value("215", "a")),
        summary=record.value("330", "a"),
        isbns=imprints.isbns(record.values("010", "a")),
        issn=record.value("011", "a"),
        date=trim(record.value("210", "d") or record.value("214", "d")),
        coded_year=imprints.coded_date(_DATE_TYPES.get(coded[8:9], "s") + coded[9:17]),
        places=imprints.places(record.values("210", "a") or record.values("214", "a")),
        publishers=imprints.publishers(record.values("210", "c") or record.values("214", "c")),
        credits=[
            credit for tag in _NAMES for field in fields.get(tag, ()) if (credit := _parse_credit(tag, field))
        ],
        items=unimarc_items(record),
        flaws=record.flaws,
    )
    _read_titles(record, found)
    _read_form(record, found)
    _read_subjects(record, found)
    for tag in fields:
        for field in fields[tag] if tag in _LINKS else ():
            title, creator = _parse_link(field)
            if title:
                found.references += (Reference(_LINKS[tag], title, creator),)
    stated = [(natural_order(trim(value(f, "a"))), trim(value(f, "v"))) for f in fields.get("225", ())]
    traced = [(_parse_link(field)[0], trim(value(field, "v"))) for field in fields.get("410", ())]
    if len(traced) == len(stated) == 1:
        traced = [(traced[0][0] or stated[0][0], traced[0][1] or stated[0][1])]
    found.series = tuple(series for series in traced or stated if series[0])
    found.credits += imprints.credits(record.values("210", "g"), "printer")
    read_annotations(record, _LAYOUT, found)
    return found


def _read_titles(record: Record, found: Description) -> None:
    proper, *further = record.values("200", "a") or [""]
    found.title, subtitle, parallel = split_title(proper)
    # A further title that begins in lower case is a subtitle in the wrong subfield.
    others = [title for title in further if title[0].islower()] + record.values("200", "e")
    further = [title for title in further if not title[0].islower()]
    found.subtitle = " : ".join(map(trim, others)) or subtitle
    found.part = trim(" ".join(record.values("200", "hi")))
    found.responsibility = " ; ".join(map(trim, record.values("200", "fg")))
    if further:
        # Further titles by the same author: a compilation with no title of its own.
        titles = [found.title, *map(trim, further)]
        found.title = " ; ".join(titles)
        found.references += tuple(Reference("contains", title) for title in titles if title)
    uniform = [trim(". ".join(map(trim, values(field, "ahi")))) for field in record.fields.get("500", ())]
    uniform += [_parse_link(field)[0] for field in record.fields.get("454", ())]
    if not uniform:
        uniform = [original_title(note) for tag in ("300", "304") for note in record.values(tag, "a")]
    found.uniform_titles = tuple(natural_order(title) for title in uniform if title)
    variants = record.values("200", "d") + [title for tag in _VARIANTS for title in record.values(tag, "a")]
    found.variant_titles = parallel + tuple(map(trim, variants))


def _read_form(record: Record, found: Description) -> None:
    kind, level = record.leader[6:7], record.leader[7:8]
    designation = record.value("200", "b")
    found.content = _CONTENT.get(kind) or content_named(designation) or "text"
    found.carrier = carrier_named(designation) or CONTENT[found.content].manifestation
    if record.value("135", "a")[1:2] == "r":
        found.carrier = "RemoteComputerFile"
    elif "130" in record.fields:
        found.carrier = "Microform"
    elif found.carrier in ("PrintedBook", "Printable") and kind in ("b", "d", "f"):
        found.carrier = "Manuscript"
    elif found.carrier == "PrintedBook" and level in ("a", "i", "s"):
        found.carrier = "Printable"


def parse_agent(field: str, *, person: bool) -> Agent | None:
    authorities = values(field, "3o0")
    if person:
        name = ", ".join(filter(None, [trim(value(field, "a")), trim(value(field, "b"))]))
        agent = names.person(f"{name} {value(field, 'd')}", value(field, "f"), value(field, "c"), authorities)
    else:
        agent = names.body(". ".join(map(trim, values(field, "abdfe"))), authorities)
    return agent if agent.name else None


@lru_cache(maxsize=1 << 16)
def _parse_credit(tag: str, field: str) -> Credit | None:
    agent = parse_agent(field, person=tag[1] == "0")
    roles = read_roles(values(field, "4"), ())
    # 7X1 is for those who share the first responsibility, 7X2 for the others.
    implied = {"0": (), "1": ("author",), "2": ("contributor",)}[tag[2]]
    return Credit(agent, roles or implied, tag[2] == "0") if agent else None


def _parse_link(field: str) -> tuple[str, Agent | None]:
    """The title and author in a linking field, given as subfields or as embedded fields."""
    if embedded := {part[:3]: part for part in field.split(DELIMITER + "1")[1:]}:
        title = value(embedded.get("500") or embedded.get("200") or embedded.get("530", ""), "a")
        return split_title(title)[0], parse_agent(embedded.get("700", ""), person=True)
    title, author = value(field, "t"), value(field, "a")
    # Without $t, $a holds the title, whatever the manual says.
    creator = names.person(author) if title and "," in trim(author) else None
    return split_title(title or author)[0], creator


def _read_subjects(record: Record, found: Description) -> None:
    subjects: list[Subject | Agent] = []
    for tag, fields in record.fields.items():
        for field in fields if "600" <= tag <= "610" else ():
            heading = trim(value(field, "a"))
            if tag == "604":
                title, creator = _parse_link(field)
                if title and not is_collective(title):
                    found.references += (Reference("about", title, creator),)
            elif not heading:
                continue
            elif tag in ("600", "601", "602"):
                subjects += filter(None, [parse_agent(field, person=tag == "600")])
            elif tag == "605":
                found.references += (Reference("about", heading),)
            elif tag == "608":
                found.genres += (Subject("Concept", heading, value(field, "2")),)
            elif tag == "610":
                subjects += [Subject("Concept", term) for text in values(field, "a") if (term := trim(text))]
            else:
                subjects.append(Subject("Place" if tag == "607" else "Concept", heading, value(field, "2")))
                if subdivisions := [trim(text) for text in values(field, "jxyz")]:
                    subjects.append(
                        Subject("Concept", " -- ".join([heading, *subdivisions]), value(field, "2"))
                    )
    found.subjects = tuple(subjects)
