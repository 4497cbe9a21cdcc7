"""Reads people and organisations from vCards and bare names."""

import quopri
import re
from collections.abc import Iterable

from gbsflow.connectors.domains.learning.model import Agent, AgentKind
from gbsflow.connectors.domains.learning.values import decode_entities, is_placeholder, is_uri, normalise_text

# vCard libraries refuse what LOM records hold: cards indented with the XML, or squeezed onto one line.
_PROPERTIES = "ADR|BEGIN|CLASS|EMAIL|END|FN|KIND|LOGO|N|NOTE|ORG|PHOTO|REV|ROLE|TEL|TITLE|UID|URL|VERSION"
_INLINE = re.compile(rf"(?:\s|\\n)(?=(?:{_PROPERTIES})(?:;[^:\s]*)?:)", re.IGNORECASE)
_PROPERTY = re.compile(rf"\s*(?:\w+\.)?((?i:{_PROPERTIES})|[A-Z][A-Z-]+)(;[^:]*)?:(.*)")
_BODY = re.compile(
    r"univers|hoge?school|hochschul|s[ck]h?ool|schule|[ée]cole|coll[eè]g|c[ée]gep|lyc[ée]e|a[ck]ad[ée]m|institu"
    r"|\bcent(?:er|re|rum|ro)\b|zentrum|minist[eèr]|d[eé]part[ae]ment|\bdept\b|fa[ck]ult|biblio|library|mus[ée][eou]"
    r"|associa|soci[ée]t|commiss|committee|council|foundation|stichting|stiftung|verlag|publish|\bpress\b"
    r"|[ée]ditions|\b(?:inc|ltd|llc|gmbh|team|group|project|network)\b| & ",
    re.IGNORECASE,
)
_HONORIFICS = re.compile(r"^(?:(?:prof|dr|drs|ir|mr|mrs|ms)\.?(?:-ing\.)? )+", re.IGNORECASE)
_DEGREES = re.compile(r"(?:, ?(?:MD|PhD|Ph\.D\.|DVM|MSc|BSc|MBA))+$")
_INVERTED = re.compile(r"([^,\d]+), (?!(?:Jr|Sr)\b)([^,\d]+)")
_GENERATION = re.compile(r"[JS]r\.?|II|III|IV")
_WIKIDATA = re.compile(r"wikidata\.org/(?:entity|wiki)/(Q\d+)")
_ORCID = re.compile(r"orcid\.org/((?:\d{4}-){3}\d{3}[\dX])")
_KINDS: dict[str, AgentKind] = {"individual": "Person", "org": "Organization", "group": "Organization"}


def agent_from_name(
    name: str, role: str = "", kind: AgentKind = "Agent", addresses: Iterable[str] = ()
) -> Agent | None:
    """Make an agent whose name is in direct order and without titles, as in the other datasets."""
    name, known_as = normalise_text(decode_entities(name)).strip(" ,;"), " ".join(addresses)
    if is_uri(name):
        known_as += f" {name}"
    wikidata_id, orcid = ("".join(pattern.findall(known_as)[:1]) for pattern in (_WIKIDATA, _ORCID))
    if is_placeholder(name) and not (wikidata_id or orcid):
        return None
    plain = _DEGREES.sub("", _HONORIFICS.sub("", name))
    inverted = _INVERTED.fullmatch(plain)
    if inverted and inverted[2][0].islower() and kind == "Agent":
        inverted = None
    if kind == "Agent":
        kind = _guess_kind(plain, role, personal=bool(orcid or inverted or plain != name))
    if kind == "Person":
        name = f"{inverted[2]} {inverted[1]}" if inverted else plain
    return Agent("" if is_uri(name) and (wikidata_id or orcid) else name, kind, wikidata_id, orcid)


def _guess_kind(name: str, role: str, *, personal: bool) -> AgentKind:
    if _BODY.search(name):
        return "Organization"
    if personal and (role != "publisher" or "." in name):
        return "Person"
    if role == "publisher":
        return "Organization"
    words = name.split()
    return "Person" if 2 <= len(words) <= 4 and words[0][0].isupper() and words[-1].istitle() else "Agent"


def from_vcard(card: str, role: str) -> Agent | None:
    """Read an agent from a vCard, or None if it names nobody. Text that is not a vCard is taken as a name."""
    if not re.search(r"BEGIN:|\bFN:", card, re.IGNORECASE):
        return agent_from_name(card, role)
    properties = _parse_properties(card)
    first = {name: values[0] for name, values in properties.items()}
    family, given, middle, _, suffix, *_ = (*_split_components(first.get("N", "")), "", "", "", "")
    units = list(filter(None, _split_components(first.get("ORG", ""))))
    body = ", ".join(units)
    suffix = suffix if _GENERATION.fullmatch(suffix) else ""
    name = (
        _read_full_name(first.get("FN", ""))
        or normalise_text(f"{given} {middle.replace(',', ' ')} {family} {suffix}")
        or body
    )
    kind = _KINDS.get(first.get("KIND", "").strip().lower(), "Agent")
    if kind == "Agent" and (name in (body, *units[:1]) or _BODY.search(name)):
        kind = "Organization"
    elif kind == "Agent" and (body or (family and given)):
        kind = "Person"
    addresses = [value for key in ("URL", "UID", "SOURCE") for value in properties.get(key, ())]
    return agent_from_name(name, role, kind, addresses)


def _read_full_name(value: str) -> str:
    """Read FN, in which a semicolon is text. Some tools append a piece of the name again after one."""
    start, *rest = _split_components(value)
    further = [part for part in rest if not set(part.split()) <= set(start.split())]
    return "; ".join([start, *further]).strip(" ,;")


def _parse_properties(card: str) -> dict[str, list[str]]:
    lines = card.strip().splitlines()
    if len(lines) == 1 or re.search(r"VCARD +\S", lines[0], re.IGNORECASE):
        lines = _INLINE.split(normalise_text(card))
    found: list[list[str]] = []
    for line in lines:
        if opening := _PROPERTY.match(line):
            found.append([opening[1].upper(), opening[2] or "", opening[3]])
        elif found:
            # A folded line goes on after one space, and may break a word.
            found[-1][2] += line.removeprefix(" ")
    properties: dict[str, list[str]] = {}
    for name, parameters, value in found:
        if value.strip():
            quoted = "QUOTED-PRINTABLE" in parameters.upper()
            properties.setdefault(name, []).append(_decode_quoted_printable(value) if quoted else value)
    return properties


def _decode_quoted_printable(value: str) -> str:
    data = quopri.decodestring(value.encode())
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _split_components(value: str) -> list[str]:
    return [_unescape(part) for part in re.split(r"(?<!\\);", decode_entities(value))]


def _unescape(value: str) -> str:
    return normalise_text(re.sub(r"\\(.)", r"\1", value.replace("\\n", " ")))
