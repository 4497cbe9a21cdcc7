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
    "an article that does not file": (VERNE, "245 14$aDen tour du monde"),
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
    assert found.relations == {(found.work_of["b"], "adaptationOf", found.work_of["a"])}


def test_a_commentary_and_a_collection_point_at_the_work():
    named = "$aVerne, Jules,$d1828-1905.$tLe tour du monde."
    commentary = ("100 1 $aTrait, Eva", "245 10$aLire Verne", "600 10" + named)
    collection = (VERNE, "245 10$aDeux romans", "700 12" + named, "740 02$aCinq semaines")
    found = read(WHOLE, commentary, collection)
    titles = dict(found.column("works", "work", "title"))
    assert {(titles[a], how, titles[b]) for a, how, b in found.relations} == {
        ("Lire Verne", "concerns", "Le tour du monde"),
        ("Deux romans", "hasPart", "Le tour du monde"),
        ("Deux romans", "hasPart", "Cinq semaines"),
    }
    assert found.count("WorkOfArt") == 4
    assert len(found.content["contained"]) == 2


def test_a_record_entered_under_adapter_and_author_does_not_join_their_works():
    comic = ADAPTATIONS["comic"]
    assert read(WHOLE, comic, (VERNE, *comic)).groups == {"a", "bc"}


def test_a_bare_name_does_not_join_two_namesakes():
    father, son, bare = (
        (f"100 1 $aDumas, Alexandre{d}", "245 10$aThéâtre") for d in ("$d1802-", "$d1824-", "")
    )
    found = read(father, son, bare)
    assert found.work_of["a"] != found.work_of["b"]
    assert found.count("Agent") == 3


def test_expressions_go_by_language_and_content():
    english = (*SAME["translation"], "041 1 $aeng$hfre")
    found = read((*WHOLE, "041 0 $afre"), english, english, (*SAME["reading"], "041 0 $dfre"))
    assert found.column("expressions", "entity", "language", "contentType") == {
        ("Expression", "fre", "text"),
        ("Expression", "eng", "text"),
        ("SoundExpression", "fre", "spoken word"),
    }
    assert ("Le tour du monde", "fre") in found.column("works", "title", "originalLanguage")


def test_each_translator_makes_an_expression():
    one, other = ((*SAME["translation"], f"700 1 $a{name}$4trl") for name in ("Ash, Bea", "Elm, Cy"))
    stated = (
        VERNE,
        UNIFORM + ".$lEnglish",
        "245 10$aRound the world$cJules Verne ; translated from the French by B. Ash",
    )
    assert read(one, other, stated).count("Expression") == 2


def test_a_generic_title_does_not_make_one_work():
    first, second = ((VERNE, f"245 10$aJules Verne :$b{rest}") for rest in ("early years", "at sea"))
    mixed = [("240 10$aMiscellany", f"245 10$a{title}") for title in ("Charms", "Tables")]
    assert read(first, second, *mixed).groups == {"a", "b", "c", "d"}


def test_an_author_whom_the_title_page_does_not_name_is_credited_with_the_edition():
    found = read((*WHOLE, "700 1 $aNote, Ann$4aut"))
    assert found.column("authors", "agent") == {"Jules Verne (1828-1905)"}
    [edition] = found.column("manifestations", "manifestation")
    assert (edition, "Ann Note", "author") in found.content["credits"]


def test_authority_records_unite_names_titles_and_subjects():
    found = read(
        (*WHOLE, "650  0$aVoyages"),
        ("100 1 $aVern, Zhiul", "245 10$aVokrug sveta", "650  0$aJourneys"),
        ("kind nz ", VERNE, "400 1 $aVern, Zhiul"),
        ("kind nz ", VERNE + "$tTour du monde", "400 1 $aVerne, Jules$tVokrug sveta"),
        ("kind nz ", "150   $aVoyages", "450   $aJourneys"),
    )
    assert (found.groups, found.count("Agent"), found.count("Concept")) == ({"ab"}, 1, 1)


def test_a_name_to_which_two_authority_records_refer_stays_alone():
    authorities = [("kind nz ", f"100 1 $aRoe, {name}", "400 1 $aRoe, A.") for name in ("Ann", "Abe")]
    assert read(("100 1 $aRoe, A.", TOUR), *authorities).count("Agent") == 3


@pytest.mark.parametrize(("change", "editions"), [("260   $c1990", 1), ("260   $c1994", 2)])
def test_an_isbn_unites_the_records_of_one_edition(change, editions):
    one = ("003 A", "020   $a2-07-036037-7", TOUR, "260   $c1990")
    assert read(one, ("003 B", "020   $a9782070360376", TOUR, change)).count("Document") == editions


def test_a_record_gives_the_same_nodes_alone_as_among_others():
    cases = [WHOLE, *SAME.values(), *APART.values(), *ADAPTATIONS.values()]
    records = [
        record(f"001 {n}", *(one for one in lines if one[0].isdigit())) for n, lines in enumerate(cases)
    ]
    together, alone = read_bytes(marcxml(*records)), [read_bytes(marcxml(one)) for one in records]
    for table, key in ("works", "work"), ("expressions", "expression"), ("manifestations", "manifestation"):
        assert together.column(table, key, "matchKeys") == {
            row for found in alone for row in found.column(table, key, "matchKeys")
        }


def test_the_order_of_records_plays_no_part():
    cases = [WHOLE, *SAME.values(), *APART.values(), *ADAPTATIONS.values()]
    records = [catalogue(lines)[0] for lines in cases]
    for number, one in enumerate(records):
        one["001"].data = str(number)
    expected = read_bytes(marcxml(*records)).content
    for seed in range(5):
        random.Random(seed).shuffle(records)
        assert read_bytes(marcxml(*records)).content == expected
