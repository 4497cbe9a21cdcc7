"""Telling URLs from paths, and showing them without their secrets."""

import os
import re
from pathlib import Path

_USER = re.compile(r"(?<=://)[^/]*@|(?<=://)[^/:@]*:(?!\d+(?:[/?#]|$))[^@]*@")
_SECRET = re.compile(
    r"([?&;][^=&#]*(?:token|key|secret|passw|pwd|auth(?!or(?!iz))|credential|signature|session|jwt)[^=&#]*="
    r"|[?&;](?:sig|pass|code)=)[^&#]*",
    re.IGNORECASE,
)


def is_url(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def as_path(text: str) -> Path:
    """With `~` for the home folder. `Path.expanduser` would refuse a name such as "~$lock.xlsx"."""
    return Path(os.path.expanduser(text))  # noqa: PTH111


def redact(url: str) -> str:
    """The URL as it may be logged: no user, no password, and no value of a parameter named like a secret."""
    url = url.encode(errors="replace").decode()  # A file's name need not be valid Unicode.
    if "://" not in url:
        return url
    return _SECRET.sub(r"\1***", _USER.sub("", url, count=1))
