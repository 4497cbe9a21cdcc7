import re
from pathlib import Path

from support.letters import Letters, letter, many

import gbsflow

PAGE = (Path(__file__).parents[2] / "docs" / "api.md").read_text("utf-8")


def test_the_manual_lists_just_the_public_names():
    first_cells = "".join(re.findall(r"^\| (`.*?) \|", PAGE, re.M))
    assert sorted(re.findall(r"`(\w+)[`(]", first_cells)) == gbsflow.__all__
    assert all(callable(getattr(gbsflow, name)) for name in gbsflow.__all__)


def test_the_manuals_example_runs(letters, graph, capsys):
    Letters(letters.folder, "damaged").write([letter("A", Pages="two")])
    letters.write(many(2, Subject="Rain"))
    exec(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], {})
    printed = capsys.readouterr().out.splitlines()
    assert printed == ["2 4", "[{'l.title': 'Rain'}]", "letters.csv, line 3", "not an integer"]
    assert not graph.dump()
