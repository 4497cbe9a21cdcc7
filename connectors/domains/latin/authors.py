"""Authors as the metadata of Latin corpora writes them."""

import re
from html.entities import html5

# An export dropped the ampersands of entities: "Franccedil;ois".
_ACCENT = re.compile(r"&?([A-Za-z](?:acute|grave|circ|uml|cedil|tilde|ring|slash|caron)|szlig|aelig|oelig);")
_ANONYMOUS = re.compile(
    r"\b(?:anon|anon[yi]m\w*|incert\w+|ignot\w+|unknown|uncertain|no author|various|varii|aa\.? ?vv)\b",
    re.IGNORECASE,
)
# Catalogues of fragments put a work's name, in lower case, in place of its unknown author: "laus Pisonis".
_LOWER_CASE_NAME = re.compile(r"(?:pseudo|ps|de|del|della|di|da|van|von|al|ibn|d)\b")
_BODY = re.compile(
    r"(?:congregatio|congregazion[ei]|concili(?:um|o)|synodus|p[ao]enitentiaria|commissio|collegium"
    r"|pontifici(?:a|um|o)|secretaria|academia|universitas)\b",
    re.IGNORECASE,
)


def fix_export_damage(text: str) -> str:
    """Undo the damage of the corpus's exports: broken entities, doubled apostrophes, stray spaces."""
    text = _ACCENT.sub(lambda found: html5.get(f"{found[1]};", found[0]), text)
    return " ".join(text.replace("''", "'").split())


def author_name(text: str, title: str | None = None) -> str | None:
    """Return the cleaned name, or None if the text is anonymous or is the title of a work."""
    name = fix_export_damage(text)
    names_a_work = name == title or (name[:1].islower() and not _LOWER_CASE_NAME.match(name))
    if names_a_work or _ANONYMOUS.search(name) or not any(map(str.isalpha, name)):
        return None
    return name


def author_entity(name: str) -> str:
    """Return "Organization" for the name of a body, such as a Roman congregation, and otherwise "Person"."""
    return "Organization" if _BODY.match(name) else "Person"
