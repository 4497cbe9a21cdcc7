"""Hides secrets in free text, such as an exception's message, before it is shown or stored."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from urllib.parse import quote, unquote

from gbsflow.fetch.urls import redact

_NAME = r"token|secret|passw|pwd|credential|signature|authorization|(?:api|access|private)[_-]?key|_key\b"
_URL = re.compile(r"[a-z][a-z0-9+.-]{1,30}://\S+", re.IGNORECASE)
_LOGIN = re.compile(r"://(?:[^/:@]*:(.*)|([^/:]*))@")
_PARAMETER = re.compile(r"[?&;][^=&#]*=([^&#]+)")
_ASSIGNMENT = re.compile(
    rf"""((?:{_NAME})[\w-]*["']?(?:=|: ?(?=["']|Bearer|Basic))(?:["']|Bearer |Basic )*)[^\s"'&,]+""",
    re.IGNORECASE,
)
_SHORTEST = 4
"""A shorter secret is hidden only as a whole word, or it would be found inside ordinary words."""


def mask_secrets(text: str, known: Iterable[str] = ()) -> str:
    """Hide the logins and tokens of URLs, the `known` secrets, and those of the environment and arguments."""
    secrets = {*known, *_find_secrets()}
    spellings = {
        each for s in secrets for each in (s, unquote(s), quote(s, "", errors="replace"), repr(s)[1:-1])
    }
    for secret in sorted(filter(None, spellings), key=len, reverse=True):
        pattern = re.escape(secret)
        text = re.sub(pattern if len(secret) >= _SHORTEST else rf"(?<!\w){pattern}(?!\w)", "***", text)
    return _ASSIGNMENT.sub(r"\1***", _URL.sub(lambda url: redact(url[0]), text))


def _find_secrets() -> Iterator[str]:
    arguments = [argument.removeprefix("--option=").partition("=")[::2] for argument in sys.argv]
    for name, value in [*os.environ.items(), *arguments]:
        if name not in ("PWD", "OLDPWD") and re.search(_NAME, name, re.IGNORECASE):
            yield value
    for url in (text for text in [*os.environ.values(), *sys.argv] if "://" in text):
        if login := _LOGIN.search(url):
            yield login[1] or login[2] or ""
        yield from (value for value in _PARAMETER.findall(url) if value not in redact(url))
