"""Content types, and the entities of works, expressions and manifestations that go with them."""

import re
from functools import lru_cache
from typing import NamedTuple


class Entities(NamedTuple):
    work: str
    expression: str
    manifestation: str


CONTENT = {
    "text": Entities("WorkOfArt", "Expression", "PrintedBook"),
    "spoken word": Entities("WorkOfArt", "SoundExpression", "Audio"),
    "sounds": Entities("WorkOfArt", "SoundExpression", "Audio"),
    "performed music": Entities("MusicalWork", "MusicExpression", "Audio"),
    "notated music": Entities("MusicalWork", "MusicExpression", "Printable"),
    "cartographic image": Entities("CartographicWork", "CartographicExpression", "Printable"),
    "remote-sensing image": Entities("CartographicWork", "RemoteSensingImage", "Image"),
    "moving image": Entities("WorkOfArt", "VisualExpression", "Visual"),
    "still image": Entities("WorkOfArt", "VisualExpression", "Image"),
    "computer data": Entities("WorkOfArt", "Expression", "ComputerFile"),
    "three-dimensional form": Entities("WorkOfArt", "Expression", "Document"),
    "mixed material": Entities("WorkOfArt", "Expression", "Document"),
}

_CONTENT_WORDS = {
    "spoken word": r"spoken|read text|audio ?book|livre audio|texte lu|ljudupptagning|lydopp?tak",
    "performed music": r"performed music|musicaudio",
    "notated music": r"notated ?music|musique imprim|\bscore\b",
    "moving image": r"moving ?image|motion picture|vid[eé]o|images? anim|\bdvd\b(?!-rom)",
    "cartographic image": r"cartograph",
    "still image": r"still ?image|image fixe",
    "computer data": r"computer (?:program|dataset)|^dataset$|^multimedia$",
    "three-dimensional form": r"three-dimensional form",
    "sounds": r"^sounds$",
}
_CARRIER_WORDS = {
    "RemoteComputerFile": r"online|en ligne",
    "Microform": r"micro(?:form|fi|opaque)|mikro",
    "Audio": r"audio|sound rec|enregistrement sonore",
    "Projection": r"film (?:reel|roll|cartridge|cassette)|filmstrip|slide|transparency",
    "Visual": r"vid[eé]o",
    "ComputerFile": r"electronic|[eé]lectronique|computer|e-?book|\bpdf\b",
    "Manuscript": r"manuscri|handschrift",
    "Printable": r"article|serial",
}


def _named(table: dict[str, str], text: str) -> str:
    return next((name for name, pattern in table.items() if re.search(pattern, text, re.IGNORECASE)), "")


@lru_cache(maxsize=1024)
def content_named(text: str) -> str:
    """The content type that an RDA term or a general material designation names, if any."""
    return _named(_CONTENT_WORDS, text) or ("spoken word" if carrier_named(text) == "Audio" else "")


@lru_cache(maxsize=1024)
def carrier_named(text: str) -> str:
    """The manifestation's entity that an RDA term or a general material designation names, if any."""
    return _named(_CARRIER_WORDS, text)
