import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]


def imports():
    """For each folder or module directly under gbsflow, the others that it imports."""
    found = defaultdict(set)
    for path in (
        path for folder in ("gbsflow", "connectors", "flows") for path in ROOT.glob(f"{folder}/**/*.py")
    ):
        layer = Path(path.relative_to(ROOT).as_posix().removeprefix("gbsflow/")).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.partition(".")[0] == "gbsflow":
                found[layer] |= {f"{node.module}.{each.name}".split(".")[1] for each in node.names} - {layer}
    return found


def test_imports_point_one_way():
    order = list(TopologicalSorter(imports()).static_order())
    assert order.index("gbs") < order.index("pipeline") < order.index("cli")


def test_connectors_know_no_graph_and_the_engine_no_connector():
    found = imports()
    assert not found["connectors"] & {"gbs", "graph", "mapping", "state", "write"}
    assert not [layer for layer, others in found.items() if "connectors" in others]
