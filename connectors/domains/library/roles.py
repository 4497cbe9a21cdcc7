"""Reads an agent's role from a MARC21 relator code, a UNIMARC code, a URI or a word."""

import re
from collections.abc import Iterable
from functools import lru_cache

from gbsflow.connectors.domains.library.rdf.vocabularies import term
from gbsflow.connectors.domains.library.titles import trim, words

_SPELLINGS = {
    "author": "aut 070 p50195 auteur autor autore verfasser verfasserin verf forf jointauthor",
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
    "editor": "edt edc 340 ed eds hrsg herausgeber red editorofcompilation jointeditor",
    "illustrator": "ill 440 illus illustrateur il",
    "colourist": "clr colorist",
    "engraver": "egr 350",
    "author of introduction": "aui win wpr 080 writerofintroduction writerofpreface pref",
    "author of afterword": "aft waw 075 writerofafterword",
    "commentator": "cmm cwt wac 210 212 writerofaddedcommentary",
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
    "printer": "prt 610 imprimeur drucker",
    "issuing body": "isb 475",
    "sponsor": "spn 723",
    "scribe": "scr 700 copyist",
    "former owner": "fmo 390 previousowner ancienpossesseur vorbesitzer",
    "donor": "dnr 320",
    "dedicatee": "dte 280",
    "honouree": "hnr 420 honoree",
    "thesis advisor": "ths 727",
    "owner": "own currentowner",
    "binder": "bnd 110 bookbinder relieur",
    "bookseller": "bsl 160",
    "illuminator": "ilu 430",
}
_FURTHER_CODES = (
    "anm animator, arc architect, ard artistic director, asn associated name, ato autographer, "
    "att attributed name, auc auctioneer, aud author of dialog, bdd binding designer, "
    "bjd bookjacket designer, bkd book designer, bkp book producer, brd broadcaster, "
    "chr choreographer, cll calligrapher, "
    "cng cinematographer, cns censor, col collector, cor collection registrar, cov cover designer, "
    "cph copyright holder, crp correspondent, crr corrector, csl consultant, cst costume designer, "
    "cur curator, dgg degree granting institution, dgs degree supervisor, dis dissertant, dnc dancer, "
    "dpc depicted, dpt depositor, drm draftsman, dsr designer, dto dedicator, dub dubious author, "
    "enj enacting jurisdiction, etr etcher, fds film distributor, flm film editor, fmk filmmaker, "
    "fnd funder, his host institution, hst host, ins inscriber, inv inventor, ive interviewee, "
    "ivr interviewer, "
    "lbr laboratory, lse licensee, ltg lithographer, mfr manufacturer, mod moderator, msd musical director, "
    "org originator, orm organizer, pan panelist, pat patron, pfr proofreader, plt platemaker, "
    "pop printer of plates, ppm papermaker, pra praeses, pre presenter, prg programmer, prm printmaker, "
    "prn production company, rbr rubricator, rcp addressee, red redaktor, res researcher, rev reviewer, "
    "rps repository, rpt reporter, rsp respondent, scl sculptor, sec secretary, sgn signer, sll seller, "
    "spk speaker, srv surveyor, stl storyteller, tch teacher, tld television director, "
    "tlp television producer, trc transcriber, tyg typographer, vac voice actor, wal writer of added lyrics, "
    "wam writer of accompanying material, wat writer of added text, wdc woodcutter, wde wood engraver, "
    "wit witness, wst writer of supplementary textual content"
)
_CODES = {entry[:3]: entry[4:] for entry in _FURTHER_CODES.split(", ")}
_ROLES = {"".join(words(name)): name for name in _CODES.values()} | {
    spelling: name
    for name, listed in _SPELLINGS.items()
    for spelling in (*listed.split(), "".join(words(name)))
}

CREATING = frozenset({"author", "creator", "composer", "artist", "cartographer"})
REALIZING = frozenset(
    {"translator", "narrator", "performer", "actor", "singer", "instrumentalist", "conductor", "arranger"}
)
OWNING = frozenset({"owner", "former owner", "donor", "depositor", "collector"})
SECONDARY = REALIZING | {
    "illustrator", "colourist", "editor", "author of introduction", "author of afterword", "publisher",
    "bibliographic antecedent", "former owner", "owner", "donor", "printer", "distributor", "binder",
}  # fmt: skip
"""Roles that do not make an agent the work's creator, even in the main entry."""


KNOWN = frozenset(_ROLES.values())


@lru_cache(maxsize=4096)
def role(text: str, *, coded: bool = True) -> str:
    """The role's English name. One that is not known stays as written."""
    text = trim(text)
    if "://" in text:
        if (meaning := term(text) or "").startswith("by:"):
            return meaning[3:]
        text = text.rsplit("/", 1)[-1].removesuffix(".html")
    spelling = "".join(words(text))
    # The code "red" is a redaktor, and the abbreviation "red." an editor.
    return (coded and _CODES.get(spelling)) or _ROLES.get(spelling) or _CODES.get(spelling, text.lower())


def read_roles(codes: Iterable[str], terms: Iterable[str]) -> tuple[str, ...]:
    """The roles that a heading's codes, URIs and terms name. An unknown one is the last resort."""
    coded, worded = [role(code) for code in codes], []
    for text in terms:
        parts = [role(part, coded=False) for part in re.split(r" and | & |, ", trim(text))]
        worded += parts if KNOWN.issuperset(parts) else [role(text, coded=False)]
    if known := [name for name in coded if name in KNOWN]:
        worded = [name for name in worded if name in KNOWN]
    return tuple(dict.fromkeys(filter(None, known + worded or coded)))
