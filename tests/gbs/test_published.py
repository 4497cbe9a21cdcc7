"""Schemas as GraphBRAIN's users wrote them."""

import re
import shutil

import pytest

from gbsflow.gbs import SchemaError, load_schema, to_gbs


@pytest.mark.parametrize(
    ("name", "oddity"),
    [("general", "Region/State"), ("lam", "Document.date"), ("retrocomputing", "inside a reference")],
)
def test_they_load_with_warnings(shared, name, oddity):
    schema = load_schema(shared / "graphbrain" / f"{name}.gbs")
    assert any(oddity in warning for warning in schema.warnings)
    assert all(file.parent.samefile(shared / "graphbrain") for file in schema.files)


def test_a_merged_schema_survives_writing(shared, tmp_path):
    schema = load_schema(shared / "graphbrain" / "retrocomputing.gbs")
    assert schema.entities["Chip"].lineage == ("Artifact", "IndustrialWork", "Component", "Chip")
    (tmp_path / "flat.gbs").write_text(to_gbs(schema), encoding="utf-8")
    flat = load_schema(tmp_path / "flat.gbs")
    assert (flat.entities, flat.unions) == (schema.entities, schema.unions)
    assert flat.relationships == schema.relationships


def test_a_typo_in_a_datatype_is_refused_with_a_guess(shared, tmp_path):
    for path in (shared / "graphbrain").glob("*.gbs"):
        shutil.copyfile(path, tmp_path / path.name)
    path = tmp_path / "software_Pinto.gbs"
    with pytest.raises(SchemaError, match=r'^\S+Pinto.gbs line 130: .*Did you mean "date"\?$'):
        load_schema(path)
    path.write_text(re.sub(r"dat\s+e", "date", path.read_text()))
    assert "Stakeholder" in load_schema(path).entities
