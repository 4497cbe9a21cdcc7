"""GBS names for tables and columns: letters and digits, in camel case, each used once."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import count

from gbsflow.names.folding import without_accents

_PLURALS = (("(.[^aeiou])ies$", r"\1y"), ("(ss|x|ch|sh)es$", r"\1"), ("(..[^isu])s$", r"\1"))
_IRREGULAR = {"People": "Person", "Series": "Series", "Species": "Species", "Movies": "Movie", "News": "News"}


def words(text: str) -> list[str]:
    plain = unicodedata.normalize("NFC", without_accents(text))
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", plain))


def upper_camel(text: str, filler: str = "Item") -> str:
    """`filler` goes before a name that cannot start with a capital, such as 1890s."""
    name = "".join(word.capitalize() for word in words(text))[:60]
    return name if name[:1].isupper() else filler + name


def lower_camel(text: str, filler: str = "Column") -> str:
    name = upper_camel(text, filler)
    return name[0].lower() + name[1:]


def singular(name: str) -> str:
    if name in _IRREGULAR:
        return _IRREGULAR[name]
    return next((re.sub(end, stem, name) for end, stem in _PLURALS if re.search(end, name)), name)


class Namespace:
    """Hands out names, each only once."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = set(reserved)

    def reserve(self, name: str) -> str:
        """The name, with a number after it if it is taken."""
        numbered = (f"{name}{number}" for number in count(2))
        free = name if name not in self._taken else next(n for n in numbered if n not in self._taken)
        self._taken.add(free)
        return free
