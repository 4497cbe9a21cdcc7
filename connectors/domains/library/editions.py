"""What identifies an expression within its work, and an edition in any catalogue."""

import re

from gbsflow.connectors.domains.library.agents import Names
from gbsflow.connectors.domains.library.description import Description
from gbsflow.connectors.domains.library.imprints import isbn13
from gbsflow.connectors.domains.library.titles import title_key, words

_TRANSLATED_BY = re.compile(
    r"\b(?:[Tt]ransl|[Tt]radu|[Tt]radot|[ÜüU]bers|[Tt]r\.)[^;]*?"
    r"\b(?:by|par|por|da|di|von) ([^;,\[(]+?)(?: and | with |[;,\[(]|$)"
)
_SHARED_NUMBERS = ("(OCoLC)", "(LCCN)")


def expression_form(found: Description, names: Names) -> str:
    """Name the language and kind of content, and the translators or readers who made this version."""
    makers = {
        names[agent].surname
        for agent, roles, _ in found.credits
        if "translator" in roles or "narrator" in roles
    }
    if not makers and (stated := _TRANSLATED_BY.search(found.responsibility)):
        makers = set(words(stated[1])[-1:])
    return "|".join([" ".join(sorted(found.languages)), found.content, *sorted(makers)])


def edition_keys(found: Description, year: int | None) -> str:
    """The match keys of a manifestation. A number is not enough, since records are copied from others."""
    numbers = [one for one in found.control_numbers if one.startswith(_SHARED_NUMBERS)]
    numbers += map(isbn13, found.isbns)
    if not numbers:
        return ""
    title = found.title
    for start in found.articles:
        title = title.removeprefix(start)
    title = title_key(title)[:12]
    lines = [f"number:{number}|{title}" for number in numbers]
    if year:
        lines.append(f"fact:year={year}")
    if found.part:
        lines.append(f"fact:part={title_key(found.part)}")
    if found.edition and (number := re.search(r"\d+", found.edition)):
        lines.append(f"fact:edition={number[0]}")
    if found.languages:
        lines.append(f"fact:language={min(found.languages)}")
    if found.agency:
        # A catalogue that has two records holds them to be two editions.
        lines.append(f"fact:{found.agency}={found.key}")
    return "\n".join(lines)
