"""The wordings by which records state the relation of one work to another."""

import re
from functools import lru_cache

from gbsflow.connectors.domains.library.description import Relation
from gbsflow.connectors.domains.library.titles import split_title

# Spaces are optional, so that the last part of a URI ("precededBy") matches too.
_WORDINGS: dict[Relation, str] = {
    "adaptedAs": r"(?:adapted|dramati[sz]ed|noveli[sz]ed|remade) ?as|has ?derivative",
    "adapts": r"adaptation|based ?on|dramati[sz]ation|noveli[sz]ation|parody|remake|derivative ?of|d'après",
    "about": r"(?:commentary|critique|analysis|review|description) ?(?:on|of)|guide ?to",
    "containedIn": r"contained ?in|part ?of",
    "contains": r"contain(?:er|s)|has ?part",
    "continuedBy": r"(?:continued|succeeded|superseded|replaced|absorbed) ?by|sequel(?! ?to)",
    "continues": r"continu(?:es|ation)|preceded ?by|sequel ?to|supersedes|replacement ?of",
    "supplements": r"supplement ?to",
    "supplementedBy": r"supplement",
}
_ORIGINAL_TITLE = re.compile(
    r"(?:translation of(?: \(\w+\))?|translated from|original title|trad(?:\.|uction|uit) de|titre original"
    r"|[üu]bersetzung von|originaltitel|orig\.?:?s? ?titel|originalets titel|originaltittel|alkuteos"
    r"|t[ií]t(?:\.|ulo|olo) orig(?:\.|inale?)|tyt\. oryg\.) ?: ?([^\x1f]+)",
    re.IGNORECASE,
)
_ADAPTED = re.compile(
    r"\b(?:adapt|retold|based on|d['’]apr[eè]s|simplified|dramati[sz]|nacherz[aä]hlt"
    r"|tir[eé]e? d|racont[eé] d)",
    re.IGNORECASE,
)


@lru_cache(maxsize=1024)
def relation_named(wording: str) -> Relation | None:
    return next((name for name, words in _WORDINGS.items() if re.search(words, wording, re.IGNORECASE)), None)


def original_title(note: str) -> str:
    """The title in a note such as "Translation of: Emma.", or nothing."""
    if ":" not in note or not (match := _ORIGINAL_TITLE.search(note)):
        return ""
    first_sentence = re.split(r"(?<=[\w\"»]{4})\. ", match[1])[0]
    return split_title(first_sentence)[0].strip('"“”«» ')


def has_adaptation_wording(statement: str) -> bool:
    return _ADAPTED.search(statement) is not None
