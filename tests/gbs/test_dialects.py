import pytest
from support.gbs import attribute, entity, reference, relationship, write_schema

from gbsflow.gbs import SchemaError, load_schema

DIALECT_2021 = """<domain name="mills" author="me" version="3">
<entities>
 <entity name="Building" abstract="true" notes="Has a roof.">
  <attributes><attribute name="name" datatype="string" mandatory="true" length="40"/></attributes>
  <taxonomy><specialization name="Mill">
   <attributes><attribute name="power" datatype="tree"><values>
    <value name="water"><values><value name="tide"/></values></value><value name="wind"/>
   </values></attribute></attributes>
   <taxonomy><specialization name="Sawmill"/></taxonomy>
  </specialization></taxonomy>
 </entity>
</entities>
<relationships>
 <relationship name="supplies" inverse="suppliedBy" reflexive="false">
  <references><reference subject="Mill" object="Building"/></references>
  <attributes><attribute name="since" datatype="date"/></attributes>
  <taxonomy><specialization name="feeds" inverse="fedBy"/></taxonomy>
 </relationship>
</relationships></domain>"""

DIALECT_2025 = """<domain name="mills" author="me" version="3">
<types><type name="force" datatype="tree"><taxonomy>
 <value name="water"><taxonomy><value name="tide"/></taxonomy></value><value name="wind"/>
</taxonomy></type></types>
<entities>
 <entity name="Building" abstract="true" notes="Has a roof.">
  <attributes><attribute name="name" datatype="string" mandatory="true" length="40"/></attributes>
  <taxonomy><value name="Mill">
   <attributes><attribute name="power" datatype="force"/></attributes>
   <taxonomy><value name="Sawmill"/></taxonomy>
  </value></taxonomy>
 </entity>
</entities>
<relationships>
 <relationship name="supplies" inverse="suppliedBy" reflexive="false">
  <references><reference subject="Mill" object="Building"/></references>
  <attributes><attribute name="since" datatype="date"/></attributes>
  <taxonomy><value name="feeds" inverse="fedBy"/></taxonomy>
 </relationship>
</relationships></domain>"""

IN_USE = """<domain name="mills" author="me" version="3">
<user-types><type name="force" datatype="tree">
 <value name="water"><value name="tide"/></value><value name="wind"/>
</type></user-types>
<entities>
 <entity name="Building" abstract="true" description="Has a roof.">
  <attribute name="name" datatype="string" mandatory="true" length="40"/>
  <entity name="Mill"><attribute name="power" datatype="force"/><entity name="Sawmill"/></entity>
 </entity>
</entities>
<relationships>
 <relationship name="supplies" inverse="suppliedBy" reflexive="false">
  <reference subject="Mill" object="Building"/><attribute name="since" datatype="date"/>
  <relationship name="feeds" inverse="fedBy"/>
 </relationship>
</relationships></domain>"""


def load(tmp_path, content):
    path = tmp_path / "mills.gbs"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_schema(path)


def test_a_schema_has_its_inheritance_applied(tmp_path):
    schema = load(tmp_path, IN_USE)
    sawmill, feeds = schema.entities["Sawmill"], schema.relationships["feeds"]
    assert (schema.name, schema.author, schema.version, schema.warnings) == ("mills", "me", "3", ())
    assert sawmill.lineage == ("Building", "Mill", "Sawmill")
    assert [entity.abstract for entity in schema.entities.values()] == [True, False, False]
    name, power = sawmill.attributes.values()
    assert (name.mandatory, name.length, name.owner) == (True, 40, "Building")
    assert (power.datatype, power.values) == ("tree", ("water", "tide", "wind"))
    assert (feeds.pairs, feeds.irreflexive) == ((("Mill", "Building"),), True)
    assert feeds.attributes["since"].is_arc
    assert schema.relationship("fedBy") == (feeds, True)
    assert schema.relationship("eats") is None
    assert schema.members("Mill") == {"Mill", "Sawmill"}


@pytest.mark.parametrize(
    "text",
    [DIALECT_2021, DIALECT_2025, IN_USE.replace("<domain ", '<domain xmlns="urn:gbs" ')],
    ids=["2021", "2025", "namespace"],
)
def test_dialects_give_one_schema(tmp_path, text):
    assert load(tmp_path, text) == load(tmp_path, IN_USE)


@pytest.mark.parametrize(
    ("encoding", "declared", "line_end"),
    [
        ("utf-8-sig", "utf-8", "\r\n"),
        ("utf-16", "utf-16", "\n"),
        ("utf-16", "utf-8", "\r\n"),
        ("utf-16-be", None, "\n"),
        ("utf-8", "utf-16", "\r"),
        ("cp1252", "windows-1252", "\r\n"),
    ],
)
def test_encodings_give_one_schema(tmp_path, encoding, declared, line_end):
    text = IN_USE.replace("tide", "marée")
    saved = (f'<?xml version="1.0" encoding="{declared}"?>\n' if declared else "") + text
    assert load(tmp_path, saved.replace("\n", line_end).encode(encoding)) == load(tmp_path, text)


def test_accents_are_composed_as_they_are_in_data(tmp_path):
    schema = load(tmp_path, IN_USE.replace("tide", "mare\u0301e"))
    assert "mar\u00e9e" in schema.entities["Mill"].attributes["power"].values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (IN_USE.replace("tide", "marée").encode("cp1252"), "line 3: the text is not UTF-8"),
        ("", "is empty"),
        ("<domain>\n<entities>\n</domain>", "line 3: this is not well-formed XML"),
        ("<html/>", "not a GBS schema"),
        ("<domain><entities>" + '<entity name="A">' * 5000, "nested more than"),
    ],
    ids=["code page", "empty", "broken", "other XML", "deep"],
)
def test_unreadable_files_are_refused(tmp_path, content, message):
    with pytest.raises(SchemaError, match=message):
        load(tmp_path, content)


def test_outside_entities_are_not_read(tmp_path):
    (tmp_path / "more.xml").write_text(entity("Smuggled"))
    doctype = f'<!DOCTYPE domain [<!ENTITY more SYSTEM "{(tmp_path / "more.xml").as_uri()}">]>'
    with pytest.raises(SchemaError, match="never read from outside"):
        load(tmp_path, f'{doctype}<domain name="d"><entities>&more;</entities></domain>')
    assert load(tmp_path, f'<!DOCTYPE domain SYSTEM "absent.dtd">{IN_USE}').name == "mills"


@pytest.mark.parametrize(
    ("inside", "message"),
    [
        (attribute("n", "intger"), 'A.n has the unknown datatype "intger". Did you mean "integer"?'),
        ('<attribute name="n"/>', "A.n has no datatype"),
        ('<atribute name="n"/>', '<atribute> is not allowed inside <entity>. Did you mean "attribute"?'),
        (attribute("n", mandatory="ture"), 'mandatory is "ture"'),
        (attribute("n", length="-4"), 'the length of "n" is "-4"'),
        (attribute("n", "entity"), '"n" is of datatype entity, and needs target'),
        (attribute("_id"), 'the name "_id" is reserved'),
        (attribute("specialization"), 'the name "specialization" is reserved'),
        ("<entity/>", "<entity> needs name"),
        (entity("A"), "A cannot lie under A"),
        (attribute("n") + entity("B", attribute("n", "real")), "B.n is real here, but string in"),
    ],
)
def test_errors_name_the_line_and_the_cause(tmp_path, inside, message):
    path = write_schema(tmp_path, "s", entity("A", inside))
    with pytest.raises(SchemaError) as refused:
        load_schema(path)
    assert f"{path} line 4: {message}" in str(refused.value)


def test_one_reading_reports_every_bad_datatype(tmp_path):
    path = write_schema(tmp_path, "s", entity("A", attribute("a", "x"), attribute("b", "y"), entity("B")))
    with pytest.raises(SchemaError) as refused:
        load_schema(path)
    assert len(str(refused.value).splitlines()) == 2


@pytest.mark.parametrize(
    ("entities", "relationships", "message"),
    [
        (entity("Town/City"), "", "is not a letter, then letters and digits"),
        (entity("town"), "", "not in UpperCamel"),
        (entity("A", attribute("n", mandatroy="true")), "", 'Did you mean "mandatory"?'),
        (entity("A", attribute("n", "select")), "", "without values"),
        (entity("A", attribute("n", "integer", length="3")), "", "ignores its length"),
        (entity("Town", attribute("n", "entity", target="Twon")), "", 'Did you mean "Town"?'),
        (entity("A"), relationship("r", reference("A", "A"), reference("A", "B")), 'no entity "B"'),
        (entity("A"), relationship("r"), "has no reference"),
    ],
)
def test_oddities_load_with_a_warning(tmp_path, entities, relationships, message):
    [warning] = load_schema(write_schema(tmp_path, "s", entities, relationships)).warnings
    assert message in warning


def test_user_types_build_on_each_other_but_not_on_themselves(tmp_path):
    types = '<types><type name="code" datatype="{}" length="3"/><type name="iso" datatype="code"/></types>'
    body = entity("A", attribute("n", "iso"))
    found = load_schema(write_schema(tmp_path, "s", body, other=types.format("string"))).entities["A"]
    assert (found.attributes["n"].datatype, found.attributes["n"].length) == ("string", 3)
    with pytest.raises(SchemaError, match="defined by itself"):
        load_schema(write_schema(tmp_path, "s", body, other=types.format("iso")))


def test_a_union_stands_for_its_members(tmp_path):
    unions = '<union_entities><union name="{}"><uvalue name="A"/><uvalue name="C"/></union></union_entities>'
    entities = entity("A", entity("B")) + entity("C") + entity("D")
    narrowed = relationship("r", reference("U", "D"), relationship("q", reference("B", "D")))
    schema = load_schema(write_schema(tmp_path, "s", entities, narrowed, other=unions.format("U")))
    assert schema.members("U") == {"A", "B", "C"}
    assert schema.relationships["q"].pairs == (("B", "D"),)
    with pytest.raises(SchemaError, match="is a union here, and an entity"):
        load_schema(write_schema(tmp_path, "s", entities, other=unions.format("D")))


def test_a_sub_relationship_cannot_widen(tmp_path):
    widened = relationship("r", reference("A", "A"), relationship("q", reference("A", "B")))
    with pytest.raises(SchemaError, match="line 5: q goes from A to B, which its parent r does not"):
        load_schema(write_schema(tmp_path, "s", entity("A") + entity("B"), widened))


def test_a_symmetric_relationship_holds_both_ways(tmp_path):
    near = relationship("near", reference("A", "B"), inverse="near")
    schema = load_schema(write_schema(tmp_path, "s", entity("A") + entity("B"), near))
    found, inverted = schema.relationship("near")
    assert (found.symmetric, inverted, found.pairs) == (True, False, (("A", "B"), ("B", "A")))
