"""Differences of spelling that comparisons ignore."""

import unicodedata

_CONSONANTAL = str.maketrans("vj", "ui")


def without_accents(text: str) -> str:
    """The text decomposed, less its combining marks."""
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


def classical(text: str) -> str:
    """Latin in lower case without v and j, so that `jus` is `ius`."""
    return text.translate(_CONSONANTAL)
