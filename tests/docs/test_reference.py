from pathlib import Path
from runpy import run_path

REFERENCE = Path(__file__).parents[2] / "docs" / "reference"


def test_the_reference_pages_are_current():
    pages = run_path(str(REFERENCE / "generate.py"))["pages"]()
    committed = {name: (REFERENCE / name).read_text(encoding="utf-8") for name in pages}
    assert committed == pages, "Run `python docs/reference/generate.py`."
