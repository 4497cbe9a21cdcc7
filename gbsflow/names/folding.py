"""Differences of spelling that comparisons ignore."""

import unicodedata

_CONSONANTAL = str.maketrans("vj", "ui")


def without_accents(text: str) -> str:
    """The text decomposed, less its combining marks."""
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


def classical(text: str) -> str:
    """Latin in lower case without v and j, so that `jus` is `ius`."""
    return text.translate(_CONSONANTAL)


def fold(name: str) -> str:
    """A table's or column's name without the case and spaces in which people's files differ."""
    return "".join(unicodedata.normalize("NFC", name).casefold().split())
