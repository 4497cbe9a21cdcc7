from pathlib import Path
from runpy import run_path

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "docs" / "reference"


def test_the_reference_pages_are_current():
    pages = run_path(str(ROOT / "tools" / "generate_reference.py"))["pages"]()
    committed = {name: (REFERENCE / name).read_text(encoding="utf-8") for name in pages}
    assert committed == pages, "Run `python tools/generate_reference.py`."
