"""Each example of docs/mappings.md makes the graph that is shown below it."""

from pathlib import Path

import pytest
from support.mappings import MANUAL, drawn, titled_blocks

import gbsflow
from gbsflow.mapping import model

OPENING, *SECTIONS = MANUAL.split("\n## ")
EXAMPLES = {text.partition("\n")[0]: blocks for text in SECTIONS if (blocks := titled_blocks(text))}


@pytest.mark.parametrize("section", EXAMPLES)
def test_example(graph, section):
    files = titled_blocks(OPENING) | EXAMPLES[section]
    shown = files.pop("graph")
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")
    for name in files:
        if name.endswith(".yaml"):
            gbsflow.ingest(name)
    assert drawn(graph) == shown.splitlines()


def test_every_key_is_described():
    sections = model.Mapping, model.SourceSection, model.NodeRule, model.ArcRule, model.Value
    for section in (*sections, model.Reference, model.Condition):
        for name, field in section.model_fields.items():
            key = field.alias or name
            assert f"`{key}`" in MANUAL or f"{key}: " in MANUAL, key
