from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator
from support.mappings import MANUAL, titled_blocks

from gbsflow.mapping.dataset import built_in
from gbsflow.services.drafting import init
from gbsflow.services.drafting.json_schema import mapping_schema


@pytest.fixture(scope="module")
def editor():
    Draft7Validator.check_schema(mapping_schema())
    return Draft7Validator(mapping_schema())


def test_valid_mappings_pass_as_an_editor_parses_them(editor):
    texts = [path.read_text("utf-8") for path in built_in().values()]
    texts += [text for name, text in titled_blocks(MANUAL).items() if name.endswith(".yaml")]
    texts.append("name: 1890\nsource: {sheet: 1890, once: 'yes'}\nskip: {a: {where: {n: [1, no]}}}\narcs:")
    for text in texts:
        editor.validate(yaml.safe_load(text))


def test_init_points_editors_at_the_schema(editor):
    Path("a.csv").write_text("No,1890\n1,yes\n")
    text = init("maps/a", "a.csv", options={"header": "1", "quotes": "false"}).mapping_file.read_text()
    editor.validate(yaml.safe_load(text))
    beside = text.splitlines()[0].removeprefix("# yaml-language-server: $schema=")
    assert '"title": "gbsflow mapping"' in Path("maps", beside).read_text()


@pytest.mark.parametrize(
    "slip",
    [
        "node: {}",
        "source: {pth: a.csv}",
        "source: {connector: csv, sheet: a}",
        "source: {mode: piece}",
        "nodes: {a: {attributes: {name: Name}}}",
        "nodes: {a: {entity: A, keys: [name]}}",
        "nodes: {a: {entity: A, attributes: {name: {colum: Name}}}}",
        "nodes: {a: {entity: A, attributes: {name: {column: Name, value: x}}}}",
        "nodes: {a: {entity: A, where: {Kind: {iss: a}}}}",
        "arcs: [{subject: a, relationship: r, object: {id: No}}]",
    ],
)
def test_slips_are_marked(editor, slip):
    assert not editor.is_valid(yaml.safe_load(f"name: a\n{slip}"))
