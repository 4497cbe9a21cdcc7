"""The spaces and invisible characters that make two texts differ although they look alike."""

import re

_HIDDEN = (
    r"\x00-\x08\x0e-\x1f\x7f" "\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff"
)
_SPACES = r"\t\x0b\x0c" "\u0085\u00a0\u1680\u2000-\u200a\u2028\u2029\u205f\u3000"
_JOINERS = "\u200c\u200d"
_NARROW_SPACE = "\u202f"
_NEVER_JOINED = r"[\x00-\x7f\p{Latin}\p{Greek}\p{Cyrillic}]"

INVISIBLE = re.compile(f"[{_HIDDEN}{_SPACES}{_JOINERS}{_NARROW_SPACE}]")

KEY_REPLACEMENTS = (
    (f"[{_HIDDEN}]", ""),
    # Persian, the scripts of India and emoji need their joiners, and Mongolian needs its narrow space.
    (f"(^|{_NEVER_JOINED})[{_JOINERS}]+", r"\1"),
    (rf"{_NARROW_SPACE}+(\P{{Mongolian}}|$)", "\t\\1"),
    (f" *[{_SPACES}][ {_SPACES}]*", " "),
    (r"^\s+|\s+$", ""),
)
"""The RE2 patterns, each with its replacement, that clear a key of these characters."""
