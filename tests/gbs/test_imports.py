import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.gbs import attribute, entity, reference, relationship, write_schema

from gbsflow.gbs import SchemaError, built_in_schemas, combine, load_schema, to_gbs, with_time
from gbsflow.gbs.load import MAX_IMPORT_DEPTH

BASE = entity("A", entity("B", attribute("n"), entity("C")), entity("D")) + entity("E")


def extend(tmp_path, entities="", relationships="", other=""):
    relation = relationship("r", reference("A", "E"), reference("C", "C"), inverse="rOf")
    write_schema(tmp_path, "base", BASE, relation)
    return load_schema(write_schema(tmp_path, "top", entities, relationships, imports=["base"], other=other))


def delete(kind, name):
    return f'<delete elementtype="{kind}" elementname="{name}"/>'


def test_attributes_and_references_are_united(tmp_path):
    schema = extend(tmp_path, entity("B", attribute("m")), relationship("r", reference("E", "E")))
    assert list(schema.entities["C"].attributes) == ["n", "m"]
    assert schema.relationships["r"].pairs == (("A", "E"), ("C", "C"), ("E", "E"))
    assert ([file.name for file in schema.files], schema.warnings) == (["base.gbs", "top.gbs"], ())


@pytest.mark.parametrize(
    ("entities", "name", "lineage"),
    [
        (entity("D", entity("E")), "E", "ADE"),
        (entity("B", entity("X", entity("C"))), "C", "ABXC"),
        (entity("A", entity("C")), "C", "ABC"),
        (entity("C"), "C", "ABC"),
        (entity("X", entity("A")), "C", "XABC"),
    ],
    ids=["was top-level", "below its parent", "higher up", "at the top", "with its descendants"],
)
def test_where_a_restated_entity_ends_up(tmp_path, entities, name, lineage):
    assert extend(tmp_path, entities).entities[name].lineage == tuple(lineage)


@pytest.mark.parametrize(
    ("entities", "relationships"),
    [
        (entity("D", entity("C")), ""),
        (entity("C", entity("A")), ""),
        (entity("B", attribute("n", "integer")), ""),
        (entity("A", attribute("n", "integer")), ""),
        ("", relationship("r", inverse="r")),
    ],
    ids=["two parents", "under itself", "two datatypes", "two datatypes by inheritance", "symmetry"],
)
def test_a_conflict_names_both_files(tmp_path, entities, relationships):
    with pytest.raises(SchemaError) as refused:
        extend(tmp_path, entities, relationships)
    assert "base.gbs line" in str(refused.value)
    assert "top.gbs line" in str(refused.value)


def test_a_second_inverse_name_is_accepted_too(tmp_path):
    schema = extend(tmp_path, relationships=relationship("r", inverse="other"))
    assert schema.relationship("other") == schema.relationship("rOf") == (schema.relationships["r"], True)
    assert len(schema.warnings) == 1


def test_a_deleted_entity_takes_its_descendants_and_references(tmp_path):
    schema = extend(tmp_path, other=delete("entity", "B"))
    assert list(schema.entities) == ["A", "D", "E"]
    assert (schema.relationships["r"].pairs, schema.warnings) == ((("A", "E"),), ())


def test_a_deleted_element_can_be_declared_anew(tmp_path):
    deletions = delete("attribute", "B.n") + delete("entity", "C") + delete("relationship", "r")
    entities = entity("B", attribute("n", "integer")) + entity("E", entity("C"))
    schema = extend(tmp_path, entities, other=f"<imports><deleted>{deletions}</deleted></imports>")
    assert schema.entities["B"].attributes["n"].datatype == "integer"
    assert (schema.entities["C"].lineage, schema.relationships) == (("E", "C"), {})


def test_deleting_what_is_not_there_warns(tmp_path):
    [warning] = extend(tmp_path, other=delete("attribute", "B.nn")).warnings
    assert 'Did you mean "B.n"?' in warning


def test_imports_are_transitive_ordered_and_read_once(tmp_path):
    write_schema(tmp_path, "root", entity("A", attribute("n", mandatory="true")))
    write_schema(tmp_path, "left", entity("A", attribute("n", mandatory="false")), imports=["root"])
    write_schema(tmp_path, "right", imports=[r"C:\Users\me\graphs\Root"])
    schema = load_schema(write_schema(tmp_path, "top", imports=["left.gbs", "right"]))
    assert [file.stem for file in schema.files] == ["root", "left", "right", "top"]
    assert not schema.entities["A"].attributes["n"].mandatory


def test_a_file_beside_the_importer_comes_before_a_built_in_one(tmp_path):
    top = write_schema(tmp_path, "top", imports=["general"])
    assert "Person" in load_schema(top).entities
    write_schema(tmp_path, "general", entity("Mine"))
    assert list(load_schema(top).entities) == ["Mine"]
    write_schema(tmp_path, "general", entity("Mine"), imports=["general"])
    assert {"Mine", "Person"} <= load_schema(top).entities.keys()


def test_missing_schemas_get_a_guess(tmp_path):
    with pytest.raises(SchemaError, match=r'line 2: the import "generl" .* Did you mean "general"'):
        load_schema(write_schema(tmp_path, "top", imports=["generl"]))
    with pytest.raises(SchemaError, match=r'Did you mean ".*top\.gbs"'):
        load_schema(tmp_path / "tpo.gbs")


def test_a_circle_of_imports_is_named(tmp_path):
    write_schema(tmp_path, "b", imports=["a"])
    with pytest.raises(SchemaError, match=r"a\.gbs imports b\.gbs imports a\.gbs"):
        load_schema(write_schema(tmp_path, "a", imports=["b"]))


def test_import_depth_has_a_limit(tmp_path):
    for depth in range(MAX_IMPORT_DEPTH + 2):
        write_schema(tmp_path, f"s{depth}", imports=[f"s{depth - 1}"] * 2 if depth else [])
    assert len(load_schema(tmp_path / f"s{MAX_IMPORT_DEPTH}.gbs").files) == MAX_IMPORT_DEPTH + 1
    with pytest.raises(SchemaError, match=f"more than {MAX_IMPORT_DEPTH} deep"):
        load_schema(tmp_path / f"s{MAX_IMPORT_DEPTH + 1}.gbs")


def test_built_in_schemas_are_clean_and_fit_together():
    schemas = [load_schema(name) for name in built_in_schemas()]
    assert [warning for schema in schemas for warning in schema.warnings] == []
    assert combine(schemas).entities.keys() == {name for schema in schemas for name in schema.entities}


def test_time_entities_are_added_to_any_schema(tmp_path):
    schema = with_time(extend(tmp_path))
    assert schema.name == "top"
    assert schema.entities["Year"].lineage == ("TemporalSpecification", "TimePoint", "Year")
    assert ("Day", "Month") in schema.relationships["belongsTo"].pairs
    assert "Person" not in schema.entities


names = st.sampled_from("ABCDE")
attributes = st.builds(
    attribute, st.sampled_from("mn"), st.just("string"), mandatory=st.sampled_from(["true", "false", ""])
)
trees = st.recursive(
    st.builds(entity, names, attributes | st.just("")),
    lambda below: st.builds(entity, names, below, below | attributes),
    max_leaves=3,
)


@settings(max_examples=80)
@given(trees, trees)
def test_any_merge_is_refused_or_is_a_forest_that_survives_writing(tmp_path, first, second):
    write_schema(tmp_path, "base", first)
    try:
        schema = load_schema(write_schema(tmp_path, "top", second, imports=["base"]))
    except SchemaError as error:
        assert "lie" in str(error)
        return
    for found in schema.entities.values():
        assert len(set(found.lineage)) == len(found.lineage)
    (tmp_path / "flat.gbs").write_text(to_gbs(schema), encoding="utf-8")
    assert load_schema(tmp_path / "flat.gbs").entities == schema.entities
