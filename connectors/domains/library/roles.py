"""Reads an agent's role from a MARC21 relator code, a UNIMARC code or a word."""

from functools import lru_cache

from gbsflow.connectors.domains.library.titles import trim, words

_SPELLINGS = {
    "author": "aut 070 auteur autor autore verfasser verfasserin verf forf jointauthor",
    "creator": "cre",
    "composer": "cmp 230 compositeur komponist",
    "artist": "art 040",
    "cartographer": "ctg 180",
    "photographer": "pht 600",
    "director": "drt fmd 300 direction filmdirector realisateur",
    "compiler": "com 220 comp",
    "adapter": "adp 010 adaptor adaptateur adaptation adapt reteller",
    "bibliographic antecedent": "ant 100",
    "translator": "trl 730 tr trans transl trad traducteur traduction traductor ubersetzer ubers tl overs",
    "narrator": "nrt 550 reader narrateur",
    "performer": "prf 590",
    "actor": "act 005",
    "singer": "sng voc 721",
    "instrumentalist": "itr mus 545",
    "conductor": "cnd 250",
    "arranger": "arr 030",
    "abridger": "abr",
    "editor": "edt edc 340 ed eds hrsg herausgeber red",
    "illustrator": "ill 440 illus illustrateur il",
    "colourist": "clr colorist",
    "engraver": "egr 350",
    "author of introduction": "aui win wpr 080 writerofintroduction pref",
    "author of afterword": "aft 075",
    "commentator": "cmm cwt wac 210 212",
    "annotator": "ann 020",
    "contributor": "ctb clb oth 205 570 collaborator",
    "librettist": "lbt 480",
    "lyricist": "lyr 520",
    "screenwriter": "aus 690",
    "producer": "pro fmp 630",
    "recording engineer": "rce 670",
    "publishing director": "pbd 651",
    "publisher": "pbl 650",
    "distributor": "dst 310",
    "printer": "prt 610",
    "issuing body": "isb 475",
    "sponsor": "spn 723",
    "scribe": "scr 700",
    "former owner": "fmo 390",
    "donor": "dnr 320",
    "dedicatee": "dte 280",
    "honouree": "hnr 420 honoree",
    "thesis advisor": "ths 727",
}
_ROLES = {
    spelling: name
    for name, listed in _SPELLINGS.items()
    for spelling in (*listed.split(), "".join(words(name)))
}

CREATING = frozenset({"author", "creator", "composer", "artist", "cartographer"})
REALIZING = frozenset(
    {"translator", "narrator", "performer", "actor", "singer", "instrumentalist", "conductor", "arranger"}
)
SECONDARY = REALIZING | {
    "illustrator", "colourist", "editor", "author of introduction", "author of afterword", "publisher",
    "bibliographic antecedent", "former owner",
}  # fmt: skip
"""Roles that do not make an agent the work's creator, even in the main entry."""


@lru_cache(maxsize=4096)
def role(text: str) -> str:
    """The role's English name. One that is not known stays as written."""
    text = trim(text).rsplit("/", 1)[-1]
    return _ROLES.get("".join(words(text)), text.lower())
