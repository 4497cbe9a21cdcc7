"""Tells URLs from paths, and removes their secrets for display."""

import os
import re
from pathlib import Path

_USER = re.compile(r"(?<=://)[^/]*@|(?<=://)[^/:@]*:(?!\d+(?:[/?#]|$))[^@]*@")
_SECRET = re.compile(
    r"([?&;][^=&#]*(?:token|key|secret|passw|pwd|auth(?!or(?!iz))|credential|signature|session|jwt)[^=&#]*="
    r"|[?&;](?:sig|pass|code)=)[^&#]*",
    re.IGNORECASE,
)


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
    if "://" not in url:
        return url
    return _SECRET.sub(r"\1***", _USER.sub("", url, count=1))
