import random

import pytest
from support.catalogues import marcxml, read_bytes, record

VERNE = "100 1 $aVerne, Jules,$d1828-1905."
TOUR = "245 10$aLe tour du monde"
UNIFORM = "240 10$aLe tour du monde"
WHOLE = (VERNE, UNIFORM, TOUR + "$cJules Verne")


def catalogue(*records):
    """Records a, b, c... from their lines. "kind nim" sets the leader."""
    made = []
    for name, lines in zip("abcdefgh", records, strict=False):
        kind = next((line[5:] for line in lines if line.startswith("kind")), "nam")
        made.append(record(f"001 {name}", *(line for line in lines if line[0].isdigit()), kind=kind))
    return made


def read(*records):
    return read_bytes(marcxml(*catalogue(*records)))


SAME = {
    "no uniform title": (VERNE, "245 10$aTour du monde (Le) :$broman"),
    "case, accents and article": (VERNE, "245 10$aTOUR DU MÔNDE."),
    "translation": (VERNE, UNIFORM + ".$lEnglish", "245 10$aAround the world"),
    "translation in a note": (VERNE, "245 10$aAround the world", "500   $aTranslation of: Le tour du monde."),
    "translation in 765": (VERNE, "245 10$aAround the world", "765 0 $tLe tour du monde"),
    "UNIMARC translation": ("200 1 $aIl giro del mondo", "454  1$tLe tour du monde", "700  1$aVerne$bJules"),
    "reading": ("kind nim", VERNE, TOUR, "700 1 $aVoix, Anne$4nrt"),
    "no dates": ("100 1 $aVerne, Jules", TOUR),
    "an initial": ("100 1 $aVerne, J.", TOUR),
    "dates in the name": ("100 1 $aVerne, Jules (1828-1905)", TOUR),
    "author in 700": (TOUR, "700 1 $aVerne, Jules$4aut"),
    "author only in the statement": (UNIFORM, TOUR + "$cpar Jules Verne"),
    "author only in the statement, with music": (UNIFORM, TOUR + "$cJules Verne", "700 1 $aSon, Luc$4cmp"),
    "author first, then an adapted preface": (UNIFORM, TOUR + "$cJules Verne; préface adaptée par Luc Son"),
    "illustrator as main entry": ("100 1 $aTrait, Eva$4ill", TOUR, "700 1 $aVerne, Jules$4aut"),
    "coauthor as main entry": ("100 1 $aTrait, Eva$4aut", TOUR, "700 1 $aVerne, Jules$4aut"),
    "two main entries": ("100 1 $aTrait, Eva$4aut", VERNE, TOUR),
    "two names in one field": ("100 1 $aTrait, Eva$aVerne, Jules", TOUR),
    "two uniform titles": (VERNE, "240 10$aAround the world", UNIFORM, "245 10$aAround the world"),
    "no title proper": (VERNE, UNIFORM, "245 10$cJules Verne"),
    "abridgement": (VERNE, TOUR + "$cJules Verne; abrégé par Luc Son", "700 1 $aSon, Luc$4adp"),
    "transcribed name": ("200 1 $a環遊世界", "454  1$tLe tour du monde", "700  1$a凡爾納$c(Verne, Jules)"),
}
APART = {
    "another author": ("100 1 $aTrait, Eva", UNIFORM, TOUR),
    "a namesake": ("100 1 $aVerne, Jules,$d1950-", TOUR),
    "another title": (VERNE, "245 10$aLe tour de France"),
    "a part": (VERNE, TOUR + ".$nPart 2,$pL'Inde"),
    "a workbook": (VERNE, TOUR + " :$bstudy guide"),
    "anonymous": (TOUR + "$cphotographies de Luc Son",),
}
ADAPTATIONS = {
    "film": ("kind ngm", TOUR, "700 1 $aSon, Luc$4drt", "700 1 $aVerne, Jules$4ant"),
    "comic": ("100 1 $aTrait, Eva", UNIFORM, TOUR + "$cEva Trait; d'après Jules Verne"),
    "anonymous": (UNIFORM, TOUR + "$cadapté de l'oeuvre de Jules Verne"),
    "retelling": (VERNE, TOUR + "$cJules Verne; retold by Eva Trait", "700 1 $aTrait, Eva$eadapter"),
    "stated": (
        *("100 1 $aTrait, Eva", "245 10$aPassepartout"),
        "700 1 $iAdaptation of (work):$aVerne, Jules,$d1828-1905.$tLe tour du monde.",
    ),
}


@pytest.mark.parametrize("case", SAME)
def test_editions_and_translations_share_a_work(case):
    assert read(WHOLE, SAME[case]).groups == {"ab"}


@pytest.mark.parametrize("case", APART)
def test_other_works_stay_apart(case):
    assert read(WHOLE, APART[case]).groups == {"a", "b"}


@pytest.mark.parametrize("case", ADAPTATIONS)
def test_an_adaptation_is_a_work_related_to_its_source(case):
    found = read(WHOLE, ADAPTATIONS[case])
    assert found.groups == {"a", "b"}
    assert found.content["relations"] == {(found.work_of["b"], "adaptationOf", found.work_of["a"])}


def test_a_commentary_and_a_collection_point_at_the_work():
    named = "$aVerne, Jules,$d1828-1905.$tLe tour du monde."
    commentary = ("100 1 $aTrait, Eva", "245 10$aLire Verne", "600 10" + named)
    collection = (VERNE, "245 10$aDeux romans", "700 12" + named, "740 02$aCinq semaines")
    found = read(WHOLE, commentary, collection)
    titles = dict(found.column("works", "work", "title"))
    assert {(titles[a], how, titles[b]) for a, how, b in found.content["relations"]} == {
        ("Lire Verne", "concerns", "Le tour du monde"),
        ("Deux romans", "hasPart", "Le tour du monde"),
        ("Deux romans", "hasPart", "Cinq semaines"),
    }
    assert len(titles) == 4


def test_a_record_entered_under_adapter_and_author_does_not_join_their_works():
    comic = ADAPTATIONS["comic"]
    assert read(WHOLE, comic, (VERNE, *comic)).groups == {"a", "bc"}


def test_a_bare_name_does_not_join_two_namesakes():
    father, son, bare = (
        (f"100 1 $aDumas, Alexandre{d}", "245 10$aThéâtre") for d in ("$d1802-", "$d1824-", "")
    )
    found = read(father, son, bare)
    assert found.work_of["a"] != found.work_of["b"]
    assert len(found.column("persons", "agent")) == 3


def test_expressions_go_by_language_and_content():
    english = (*SAME["translation"], "041 1 $aeng$hfre")
    found = read((*WHOLE, "041 0 $afre"), english, english, (*SAME["reading"], "041 0 $dfre"))
    assert found.column("expressions", "entity", "language", "contentType") == {
        ("Expression", "fre", "text"),
        ("Expression", "eng", "text"),
        ("SoundExpression", "fre", "spoken word"),
    }
    assert found.column("works", "title", "originalLanguage") == {("Le tour du monde", "fre")}


def test_the_order_of_records_plays_no_part():
    cases = [WHOLE, *SAME.values(), *APART.values(), *ADAPTATIONS.values()]
    records = [catalogue(lines)[0] for lines in cases]
    for number, one in enumerate(records):
        one["001"].data = str(number)
    expected = read_bytes(marcxml(*records)).content
    for seed in range(5):
        random.Random(seed).shuffle(records)
        assert read_bytes(marcxml(*records)).content == expected
