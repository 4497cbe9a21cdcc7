from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def quick_and_uncached(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("GBSFLOW_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("gbsflow.fetch.retries.FIRST_WAIT", 0)
