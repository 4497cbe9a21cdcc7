"""The fetch task does not call a source again before the time that it named."""

from types import SimpleNamespace

import pytest

from gbsflow.errors import FetchError
from gbsflow.flows import stages


def test_a_further_attempt_waits_for_the_time_that_the_source_named(waits, monkeypatch):
    monkeypatch.setattr(stages, "get_run_logger", lambda: SimpleNamespace(info=print))
    errors = [FetchError("Down."), FetchError("Busy.", retry_after=900), FetchError("Down.")]

    def fail():
        raise errors.pop()

    attempt = stages._wait_as_asked(fail)
    for _ in range(3):
        with pytest.raises(FetchError):
            attempt()
    assert waits == [pytest.approx(900, abs=5)]


@pytest.mark.parametrize(("seconds", "retried"), [(None, True), (3600, True), (86400, False)])
def test_a_very_long_wait_fails_the_run(seconds, retried):
    state = SimpleNamespace(data=FetchError("Busy.", retry_after=seconds))
    assert stages._is_transient(None, None, state) == retried
