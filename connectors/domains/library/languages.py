"""The ways in which catalogues list languages."""

import re
from collections.abc import Iterable
from functools import lru_cache

from gbsflow.connectors.domains.languages import language_code

_WITHDRAWN_FROM_MARC = {"scc": "srp", "scr": "hrv", "mol": "rum", "esp": "epo", "iri": "gle", "gae": "gla"}


@lru_cache(maxsize=4096)
def _codes(text: str) -> tuple[str, ...]:
    text = text.strip(" .")
    if code := language_code(_WITHDRAWN_FROM_MARC.get(text, text)):
        return (code,)
    if len(parts := re.split(r" (?:and|&) |[,;] ?", text)) > 1:
        return language_codes(parts)
    # Older records run codes together: "engfre".
    if re.fullmatch(r"(?:[a-z]{3}){2,}", text):
        codes = [_codes(part) for part in re.findall("...", text)]
        return tuple(code for (code,) in codes) if all(codes) else ()
    return ()


def language_codes(texts: Iterable[str]) -> tuple[str, ...]:
    """The ISO 639-2/B codes that these codes, tags, names and URIs stand for, each once."""
    return tuple(dict.fromkeys([code for text in texts for code in _codes(text)]))
