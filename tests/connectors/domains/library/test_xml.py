"""MODS, MADS and Dublin Core."""

from support.catalogues import read, read_bytes

MODS = """<modsCollection xmlns="http://www.loc.gov/mods/v3"><mods>
  <titleInfo><nonSort>Det</nonSort><title>stille vann</title><subTitle>roman</subTitle></titleInfo>
  <titleInfo type="uniform"><title>Still water</title></titleInfo>
  <name type="personal" usage="primary"><namePart>Kelp, Norah</namePart></name>
  <name type="personal"><namePart type="family">Vik</namePart><namePart type="given">Per</namePart>
    <role><roleTerm type="code">trl</roleTerm></role></name>
  <originInfo><publisher>Fyr</publisher><dateIssued encoding="w3cdtf">2001-05</dateIssued></originInfo>
  <language><languageTerm type="code">nor</languageTerm></language>
  <subject authority="lcsh"><topic>Lakes</topic></subject><genre>Novels</genre>
  <classification authority="ddc">823</classification><targetAudience>adult</targetAudience>
  <location><physicalLocation>Town</physicalLocation><shelfLocator>K 4</shelfLocator></location>
</mods></modsCollection>"""
MADS = """<mads xmlns="http://www.loc.gov/mads/v2">
  <authority><name type="personal"><namePart>Kelp, Norah</namePart></name></authority>
  <variant><name type="personal"><namePart>Wrack, N. K.</namePart></name></variant></mads>"""
DC = """<records xmlns:dc="http://purl.org/dc/elements/1.1/"><book>
  <dc:title>Still water / N. K. Wrack</dc:title><dc:creator>Wrack, N. K.</dc:creator>
  <dc:contributor>Line, Otto, illustrator.</dc:contributor><dc:publisher>Hull : Quay</dc:publisher>
  <dc:date>1998-03-02T10:00:00Z</dc:date><dc:identifier>urn:isbn:2-07-036037-7</dc:identifier>
</book></records>"""


def test_a_mods_record():
    found = read_bytes(MODS.encode())
    assert found.column("manifestations", "title", "subtitle", "date", "classMarks") == {
        ("Det stille vann", "roman", "2001-05", "DDC 823")
    }
    assert found.column("credits", "agent", "role") == {
        *(("Norah Kelp", "author"), ("Per Vik", "translator"), ("Fyr", "publisher")),
    }
    assert found.column("expressions", "title", "language") == {("Still water", "nor")}
    assert (found.column("terms", "name"), found.column("genres", "name")) == ({"Lakes"}, {"Novels"})
    assert found.column("items", "holder", "shelfmark") == {("Town", "K 4")}
    assert found.notes == {"records whose MODS element targetAudience is not mapped": 1}


def test_a_dublin_core_record():
    found = read_bytes(DC.encode())
    assert found.column("manifestations", "title", "date", "isbn") == {
        ("Still water", "1998-03-02", "2070360377")
    }
    assert found.column("credits", "agent", "role") == {
        *(("N. K. Wrack", "author"), ("Otto Line", "illustrator"), ("Quay", "publisher")),
    }


def test_mads_unites_the_authors_of_the_other_two(tmp_path):
    for name, text in ("a.xml", MODS), ("b.xml", DC), ("c.xml", MADS):
        (tmp_path / name).write_text(text)
    assert read(tmp_path).count("WorkOfArt") == 1


def test_a_cut_file_is_incomplete():
    found = read_bytes(MODS.replace("</modsCollection>", "<mods><titleInfo>").encode())
    assert (found.loaded, [one.position for one in found.rejected], found.incomplete) == (1, [2], True)
