"""One code and one name for each language, so that datasets share their Language nodes."""

import re
from functools import lru_cache

from iso639 import Lang
from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

_NO_LANGUAGE = {"und", "zxx", "mis", "mul"}
_TAG = re.compile(r"([a-z]{2,3})(?:[-_][a-z0-9]{1,8})*")


@lru_cache(maxsize=4096)
def language_code(text: str) -> str | None:
    """The ISO 639-2/B code (else 639-3) of a code, a BCP 47 tag, an English name or a URI ending in one."""
    text = text.strip()
    if "://" in text:
        text = text.rstrip("/").rpartition("/")[2]
    tag = _TAG.fullmatch(text.lower())
    language = (
        _look_up_language(tag[1]) if tag else _look_up_language(text) or _look_up_language(text.title())
    )
    code = language and (language.pt2b or language.pt3 or language.pt5)
    return code if code and code not in _NO_LANGUAGE else None


@lru_cache(maxsize=4096)
def language_name(code: str) -> str | None:
    """The English name that ISO 639 gives the language."""
    language = _look_up_language(code)
    return language.name if language else None


def _look_up_language(text: str) -> Lang | None:
    try:
        return Lang(text)
    except DeprecatedLanguageValue as withdrawn:
        successor = getattr(withdrawn, "change_to", "")
        return _look_up_language(successor) if successor else None
    except InvalidLanguageValue:
        return None
