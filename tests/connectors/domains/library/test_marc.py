import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.catalogues import binary, marcxml, read, read_bytes, record

from gbsflow.errors import GbsflowError


def book(number, title="Élégies", *more, kind="nam"):
    return record(f"001 {number}", f"245 10$a{title}", *more, kind=kind)


def numbers(found):
    return found.column("manifestations", "recordId")


def with_title(raw, leader_says):
    """A binary record whose title is just these bytes."""
    data = binary(book(1, "#" * len(raw))).replace(b"#" * len(raw), raw)
    return data[:9] + leader_says + data[10:]


@pytest.mark.parametrize("leader_says", [b"a", b" "])
@pytest.mark.parametrize(
    "raw",
    [
        "Préjugé à Kraków".encode(),
        "Pre\u0301juge\u0301 a\u0300 Krako\u0301w".encode(),
        "Préjugé à Kraków".encode().decode("latin-1").encode(),
        b"Pr\xe2ejug\xe2e \xe1a Krak\xe2ow",
        "Préjugé à Kraków".encode("latin-1"),
    ],
    ids=["UTF-8", "decomposed", "encoded twice", "MARC-8", "Latin-1"],
)
def test_the_bytes_decide_the_encoding(raw, leader_says):
    assert read_bytes(with_title(raw, leader_says)).column("manifestations", "title") == {"Préjugé à Kraków"}


def test_binary_marcxml_and_marcxchange_say_the_same():
    one = book(1, "Élégies :$bchoix /$cTibulle.", "100 0 $aTibulle", "260   $aLyon :$bHéron,$c1999.")
    xml = marcxml(one)
    exchange = xml.replace(b"http://www.loc.gov/MARC21/slim", b"info:lc/xmlns/marcxchange-v1")
    found = read_bytes(binary(one), "misnamed.xml").content
    assert found == read_bytes(xml, "misnamed.mrc").content == read_bytes(exchange).content
    assert [name for _, name in found["places"]] == ["Lyon"]


def test_marc21_and_unimarc_say_the_same():
    marc21 = book(
        *(1, "Odes :$blivre premier", "020   $a2-07-036037-7", "041 1 $afre$hlat", "240 10$aCarmina"),
        *("100 0 $aHorace,$d65-8 B.C.$4aut", "260   $aLyon :$bHéron,$c1987.", "490 0 $aPoésie ;$v12"),
        *("650  4$aAmitié", "700 1 $aMarceau, Hélène,$etranslator."),
    )
    unimarc = record(
        *("001 1", "010   $a2-07-036037-7", "101 1 $afre$clat", "200 1 $aOdes$elivre premier"),
        *("210   $aLyon$cHéron$d1987", "225 2 $aPoésie$v12", "500 10$aCarmina", "606   $aAmitié"),
        *("700  0$aHorace$f65-8 B.C.$4070", "702  1$aMarceau$bHélène$4730"),
    )
    found = read_bytes(binary(marc21))
    assert found.content == read_bytes(binary(unimarc)).content
    assert found.column("credits", "agent", "role") == {
        ("Horace (65 BC-8 BC)", "author"),
        ("Hélène Marceau", "translator"),
        ("Héron", "publisher"),
    }


@settings(max_examples=60)
@given(st.data())
def test_a_damaged_binary_record_costs_no_other(data):
    records = [binary(book(number, f"Title {number}", "100 1 $aAusten, Jane")) for number in range(4)]
    which = data.draw(st.integers(0, 2))
    start = data.draw(st.integers(0, len(records[which]) - 1))
    end = data.draw(st.integers(start, len(records[which])))
    records[which] = records[which][:start] + data.draw(st.binary(max_size=6)) + records[which][end:]
    assert numbers(read_bytes(b"".join(records))) >= {str(n) for n in range(4) if n != which}


def test_fields_stored_out_of_order_are_found_by_the_directory():
    data = binary(book(1, "Odes", "100 0 $aHorace"))
    swapped = data[:36] + data[48:60] + data[36:48] + data[60:]
    assert read_bytes(swapped).column("works", "work") == {"Horace/odes"}


def test_an_old_translation_runs_its_languages_together():
    found = read_bytes(binary(book(1, "Odes", "041 1 $afrelat")))
    assert found.column("expressions", "language") == {"fre"}
    assert found.column("works", "originalLanguage") == {"lat"}


def test_a_wrong_length_is_only_noted():
    found = read_bytes(b"00020" + binary(book(1), book(2))[5:])
    assert (numbers(found), found.notes) == ({"1", "2"}, {"records with a wrong length in the leader": 1})


@pytest.mark.parametrize("write", [binary, marcxml])
def test_a_cut_file_is_incomplete(write):
    data = write(book(1), book(2, "Odes", "500   $aA long note"))
    found = read_bytes(data[: data.index(b"Odes")])
    assert (numbers(found), [one.position for one in found.rejected], found.incomplete) == ({"1"}, [2], True)


def test_malformed_xml_costs_one_record_and_names_its_line():
    found = read_bytes(marcxml(book(1), book(2, "FLAW"), book(3)).replace(b"FLAW", b"Q & A <"))
    [rejected] = found.rejected
    assert (numbers(found), rejected.position, found.incomplete) == ({"1", "3"}, 2, False)
    assert "line 3" in rejected.reason


def test_a_record_that_describes_nothing_is_rejected():
    [rejected] = read_bytes(binary(book(1), record("001 2", "500   $aA note"))).rejected
    assert (rejected.position, rejected.reason[:23]) == (2, "The record has no title")


def test_a_file_of_another_kind_is_refused():
    with pytest.raises(GbsflowError, match=r"books\.csv is not ISO 2709"):
        read_bytes(b"title,author\n", "books.csv")


def test_control_numbers_may_repeat_or_be_missing():
    older, newer = (book(1, "Odes", f"005 {year}0101", f"250   $aOf {year}") for year in (2001, 2002))
    found = read_bytes(binary(newer, older, book(1, "Epodes"), record("245 10$aA"), record("245 10$aB")))
    assert found.column("manifestations", "title", "edition") == {
        *(("Odes", "Of 2002"), ("Epodes", ""), ("A", ""), ("B", "")),
    }
    assert len(found.column("manifestations", "manifestation")) == 4


@pytest.mark.parametrize("line", ["100 1 $aOvid", "260   $bQuay", "041 0 $alat"])
def test_books_that_share_only_a_local_number_and_a_title_are_two(line):
    assert read_bytes(binary(book(1), book(1, "Élégies", line))).count("Document") == 2


def test_a_deletion_takes_its_record_away():
    found = read_bytes(binary(book(1), book(2), book(1, kind="dam")))
    assert (numbers(found), found.skipped.total()) == ({"2"}, 2)


def test_holdings_find_their_record_in_any_file(tmp_path):
    held = [record(f"004 {link}", "852   $aTown$hPA 1$p77", kind="nx ") for link in (1, 9)]
    (tmp_path / "a.mrc").write_bytes(binary(*held))
    (tmp_path / "b.mrc").write_bytes(binary(book(1, "Odes", "952   $aBranch$oPA 2$p78")))
    found = read(tmp_path)
    assert found.column("items", "holder", "shelfmark", "barcode") == {
        ("Town", "PA 1", "77"),
        ("Branch", "PA 2", "78"),
    }
    [rejected] = found.rejected
    assert rejected.position == 2
    assert 'holdings of record "9"' in rejected.reason


@pytest.mark.parametrize(
    ("kind", "line", "work", "expression", "manifestation"),
    [
        ("nam", "260   $c1999", "WorkOfArt", "Expression", "PrintedBook"),
        ("nam", "260   $c1788", "WorkOfArt", "Expression", "HandPrintedBook"),
        ("nas", "260   $c1999-", "WorkOfArt", "Expression", "Printable"),
        ("nam", "007 he", "WorkOfArt", "Expression", "Microform"),
        ("nam", "338   $aonline resource", "WorkOfArt", "Expression", "RemoteComputerFile"),
        ("nmm", "007 co", "WorkOfArt", "Expression", "ComputerFile"),
        ("njm", "007 sd", "MusicalWork", "MusicExpression", "Audio"),
        ("ncm", "007 qu", "MusicalWork", "MusicExpression", "Printable"),
        ("nem", "007 aj", "CartographicWork", "CartographicExpression", "Printable"),
        ("nem", "007 ru", "CartographicWork", "RemoteSensingImage", "Image"),
        ("ngm", "007 vd", "WorkOfArt", "VisualExpression", "Visual"),
        ("ngm", "007 mr", "WorkOfArt", "VisualExpression", "Projection"),
        ("nkm", "007 kh", "WorkOfArt", "VisualExpression", "Image"),
    ],
)
def test_the_subclasses(kind, line, work, expression, manifestation):
    found = read_bytes(binary(book(1, "Odes", line, kind=kind)))
    entities = [found.column(table, "entity") for table in ("works", "expressions", "manifestations")]
    assert entities == [{work}, {expression}, {manifestation}]


@pytest.mark.parametrize(
    ("written", "date"),
    [
        ("c1999.", "1999"),
        ("[1923?]", "ca. 1923"),
        ("1932-54.", "1932 to 1954"),
        ("[191-?]", "1910s"),
        ("1979 [i.e. 1980]", "1980"),
        ("19/06/2007", "2007-06-19"),
        ("09/06/2007", "2007"),
        ("[n.d.]", None),
        ("[17th century]", "17th century AD"),
        ("[between 1702 and 1719]", "1702 to 1719"),
        ("[not before 1733]", "not before 1733"),
        ("1601 March 9.", "1601-03-09"),
        ("MDCLX.", "1660"),
    ],
)
def test_dates_of_publication(written, date):
    assert read_bytes(binary(book(1, "Odes", f"260   $c{written}"))).column("manifestations", "date") == {
        date
    }


@pytest.mark.parametrize(
    ("coded", "written", "date"),
    [
        ("q17101740", "", "1710 to 1740"),
        ("s0910    ", "", "910"),
        ("quuuu1790", "", "not after 1790"),
        ("c19719999", "1971-", "1971"),
        ("s1963    ", "2020 = 1963", "1963"),
        ("s1980    ", "1400", "1980"),
        ("s1980    ", "1981", "1981"),
    ],
)
def test_the_imprint_is_read_with_the_coded_date(coded, written, date):
    found = read_bytes(binary(book(1, "Odes", f"008 200101{coded}", f"260   $c{written}")))
    assert found.column("manifestations", "date") == {date}


def test_codes_terms_and_uris_name_one_role():
    stated = [
        "$4bnd",
        "$ebinder.",
        "$4https://id.loc.gov/vocabulary/relators/bnd.html",
        "$ebinder$4http://x/y",
    ]
    found = read_bytes(binary(book(1, "Odes", *(f"700 1 $aLeim, Udo{role}" for role in stated))))
    assert found.column("credits", "role") == {"binder"}


def test_owners_printers_and_distributors_are_no_publishers():
    lines = "264  2$bCarts Ltd", "264  3$bInk & Son", "700 1 $aHoard, Una,$eformer owner."
    found = read_bytes(binary(book(1, "Odes", *lines)))
    assert found.column("credits", "agent", "role") == {
        ("Carts Ltd", "distributor"),
        ("Ink & Son", "printer"),
    }
    assert found.column("owners", "agent", "role") == {("Una Hoard", "former owner")}


def test_each_field_is_kept_or_counted():
    lines = (
        *("035   $a(OCoLC)ocm00471", "082 04$a871", "100 1 $6880-01$aLomov, Ivan", "500   $aFoxed."),
        *("505 0 $aOne -- Two.", "540   $aFree to copy.", "561   $aFrom a convent.", "655  7$aOdes.$2lcgft"),
        *("650  7$aWine$2fast$0https://terms.example/7", "856 40$uhttps://a.example$uhttps://b.example"),
        *("880 1 $6100-01$aЛомов, Иван", "987   $alocal"),
    )
    found = read_bytes(binary(book(1, "Odes", *lines, kind="ntm")))
    kept = "entity controlNumbers classMarks notes contents accessTerms provenance links"
    assert found.column("manifestations", *kept.split()) == {
        (
            *("Manuscript", "1\n(OCoLC)471", "DDC 871", "Foxed.", "One -- Two.", "Free to copy."),
            *("From a convent.", "https://a.example\nhttps://b.example"),
        )
    }
    assert found.column("agent nomens", "name") == {"Ломов, Иван"}
    assert found.column("term nomens", "name", "scheme") == {
        ("Wine", "fast"),
        ("https://terms.example/7", "URI"),
    }
    assert (found.column("genres", "name"), found.column("terms", "name")) == ({"Odes"}, {"Wine"})
    assert found.notes == {"records whose MARC21 field 987 is not mapped": 1}


def test_an_option_settles_the_order_of_day_and_month():
    found = read_bytes(binary(book(1, "Odes", "260   $c09/06/2007")), imprint_date_order="mdy")
    assert found.column("manifestations", "date") == {"2007-09-06"}


@pytest.mark.parametrize(
    ("heading", "person"),
    [
        ("Austen, Jane,$d1775-1817.", ("Jane Austen", "1775", "1817")),
        ("Szabó, Ákos (1936-....)", ("Ákos Szabó", "1936", None)),
        ("Virgil,$d70-19 B.C.", ("Virgil", "70 BC", "19 BC")),
        ("Livy,$d59 B.C.-17 A.D.", ("Livy", "59 BC", "17")),
        ("Chaucer, Geoffrey,$dd. 1400", ("Geoffrey Chaucer", None, "1400")),
        ("Bede,$dapproximately 673-735", ("Bede", "ca. 673", "735")),
        ("Chrétien,$cde Troyes,$dactive 12th century", ("Chrétien de Troyes", None, None)),
        ("中野, 好夫,$d1903-1985", ("中野 好夫", "1903", "1985")),
    ],
)
def test_names_and_life_dates(heading, person):
    found = read_bytes(binary(book(1, "Odes", f"100 1 $a{heading}")))
    assert found.column("agents", "name", "birth", "death") == {person}


def test_authority_numbers_join_spellings_and_part_namesakes():
    headings = [("Tolstoy, Leo", 1), ("Tolstoï, Léon", 1), ("Smith, John", 2), ("Smith, John", 3)]
    records = [book(n, f"T{n}", f"100 1 $a{name}$0(viaf){viaf}") for n, (name, viaf) in enumerate(headings)]
    found = read_bytes(binary(*records))
    assert found.count("Agent") == 3
    assert len({agent for agent, name, _ in found.content["agent nomens"] if name in "23"}) == 2
