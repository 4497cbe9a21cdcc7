"""Tells URLs from paths, and removes their secrets for display."""

import os
import re
from pathlib import Path
from urllib.parse import quote, quote_plus

_USER = re.compile(r"(?<=://)[^/]*@|(?<=://)[^/:@]*:(?!\d+(?:[/?#]|$))[^@]*@")
_SECRET_WORD = r"(?:token|key|secret|passw|pwd|auth(?!or(?!iz))|credential|signature|session|jwt)"
_SECRET = re.compile(rf"([?&;][^=&#]*{_SECRET_WORD}[^=&#]*=|[?&;](?:sig|pass|code)=)[^&#]*", re.IGNORECASE)
_SECRET_NAME = re.compile(
    rf"{_SECRET_WORD}|bearer|cookie|(?:^|[_-])(?:sig|pass|passphrase|pw)$", re.IGNORECASE
)
_SECRET_TEXT = re.compile(rf"{_SECRET_WORD}[\w-]*[\"']?\s*[=:]|^bearer\s", re.IGNORECASE)
_SHORTEST_HIDDEN = 4
"""A shorter value, such as a delimiter, would be found all over a message."""

_hidden: dict[str, str] = {}
"""The label to show for each value that came from an environment variable."""


def url_scheme(text: str) -> str | None:
    """Return a URL's scheme in lower case, or None for a path. A single letter is a Windows drive."""
    found = re.match(r"([a-z][a-z0-9+.-]+)://", text, re.IGNORECASE)
    return found[1].lower() if found else None


def is_url(text: str) -> bool:
    """Whether a location is a URL of any scheme, and not a path."""
    return url_scheme(text) is not None


def is_web_url(text: str) -> bool:
    """Whether a location is an http or https URL, which can be downloaded without a connector."""
    return text.lower().startswith(("http://", "https://"))


def as_path(text: str) -> Path:
    """Make a path, and expand `~`. `Path.expanduser` would refuse a name such as "~$lock.xlsx"."""
    return Path(os.path.expanduser(text))  # noqa: PTH111


def redact(url: str) -> str:
    """Remove a URL's user and password, and hide the values of parameters named like secrets."""
    url = url.encode(errors="replace").decode()  # A file's name need not be valid Unicode.
    return mask(_without_secrets(mask(url)))


def _without_secrets(url: str) -> str:
    return _SECRET.sub(r"\1***", _USER.sub("", url, count=1)) if "://" in url else url


def has_secret(value: str, name: str = "") -> bool:
    """Whether a location, or the option `name`, seems to hold a password or a token."""
    if _without_secrets(value) != value:
        return True
    return bool(name and (_SECRET_NAME.search(name) or _SECRET_TEXT.search(value)))


def hide(value: str, label: str) -> None:
    """Make `mask` and `redact` show `label` in place of a value, for the rest of this process."""
    if len(value) >= _SHORTEST_HIDDEN:
        _hidden.update({quote(value, safe=""): label, quote_plus(value): label, value: label, label: label})


def hide_location(location: str, label: str) -> None:
    """Hide a path or a URL. Its file's name stays after the label, since a table is named after it."""
    whole = location.partition("#")[0]
    address = whole.partition("?")[0] if is_url(whole) else whole
    fixed = re.split(r"\{date|\*", address)[0]
    if fixed != address:
        fixed, name = fixed[: fixed.rfind("/") + 1], "/"
    else:
        named = re.search(r"(?<![:/])/[^/]+\.[A-Za-z]\w{0,7}$", f"./{address}")
        name = named[0] if named else "/" * fixed.endswith("/")
    for spelling in (fixed, _without_secrets(fixed), *([] if is_url(fixed) else [str(as_path(fixed))])):
        hide(spelling, label + (name if spelling.endswith(name) else ""))
    if query := whole.removeprefix(address):
        for spelling in (query, _SECRET.sub(r"\1***", query)):
            hide(spelling, "?***")


def mask(text: str) -> str:
    """Replace each hidden value in a text by its label."""
    if not _hidden:
        return text
    # A plain word, such as the folder "data", is not hidden within a longer one.
    patterns = (
        rf"\b{value}\b" if value.isalpha() else re.escape(value)
        for value in sorted(_hidden, key=len, reverse=True)
    )
    return re.sub("|".join(patterns), lambda found: _hidden[found[0]], text)
