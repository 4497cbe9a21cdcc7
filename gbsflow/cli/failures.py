"""How a command ends when it fails: with a message and an exit code, and never with a traceback."""

import logging
import os
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from gbsflow.errors import GbsflowError, UsageError, disk_errors

INTERRUPTED = 130
KEPT_LOGS = 20
_LONGEST_CAUSE = 300


@contextmanager
def reported() -> Iterator[None]:
    """Run a command, report any failure of it or of its threads, and exit."""
    interrupted = _watch_for_ctrl_c()
    threading.excepthook = lambda failure: _report_unforeseen(failure.exc_value)
    sys.unraisablehook = lambda failure: _report_unforeseen(failure.exc_value)
    # Without a handler of their own, libraries log to the terminal with their tracebacks.
    logging.lastResort = _LibraryWarnings(logging.WARNING)
    try:
        with disk_errors():
            try:
                yield
            finally:
                _flush_output()
    except BaseException as error:
        if isinstance(error, SystemExit) and error.code != INTERRUPTED:
            raise
        # A library may turn Ctrl-C into an error of its own.
        if interrupted.is_set() or isinstance(error, KeyboardInterrupt | SystemExit):
            _exit("Interrupted. Run the command again: it finishes whatever was begun.", INTERRUPTED)
        if isinstance(error, GbsflowError):
            _exit(str(error), 2 if isinstance(error, UsageError) else 1)
        _report_unforeseen(error)
        sys.exit(1)


def _watch_for_ctrl_c() -> threading.Event:
    """The first Ctrl-C raises KeyboardInterrupt and sets the event. A second one kills the process."""
    interrupted = threading.Event()

    def interrupt(*_: object) -> NoReturn:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    return interrupted


def _flush_output() -> None:
    """Write the buffered output now. Python would try it at exit, and print its own error if that failed."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            sys.exit(1)
        raise GbsflowError(f"The output could not be written: {error.strerror}.") from None


class _LibraryWarnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say(_mask(record.getMessage()).partition("\n")[0])


def _report_unforeseen(error: BaseException | None) -> None:
    if error is None or isinstance(error, SystemExit | KeyboardInterrupt):
        return
    cause = _mask(f"{type(error).__name__}: {error}").splitlines()[0][:_LONGEST_CAUSE].rstrip(".: ")
    path = _write_log(_mask("".join(traceback.format_exception(error))))
    details = f"The details are in {path}" if path else "No log could be written."
    _say(f"gbsflow failed unexpectedly ({cause}). {details}")


def _mask(text: str) -> str:
    from gbsflow.fetch.masking import mask_secrets

    known = []
    with suppress(Exception):
        known.append((_state_folder() / "neo4j" / "password").read_text().strip())
    return mask_secrets(text, known)


def _write_log(text: str) -> Path | None:
    """Write a log that only its owner can read, in the state folder or else among the temporary files."""
    with suppress(Exception):
        folder = _state_folder() / "logs"
        folder.mkdir(parents=True, exist_ok=True)
        for old in sorted(folder.glob("gbsflow-*.log"), reverse=True)[KEPT_LOGS - 1 :]:
            old.unlink(missing_ok=True)
        return _write_new_file(folder, text)
    with suppress(OSError):
        return _write_new_file(None, text)
    return None


def _write_new_file(folder: Path | None, text: str) -> Path:
    descriptor, name = tempfile.mkstemp(".log", time.strftime("gbsflow-%Y%m%d-%H%M%S-"), folder)
    with os.fdopen(descriptor, "w", encoding="utf-8", errors="replace") as file:
        file.write(text)
    return Path(name)


def _state_folder() -> Path:
    from gbsflow.settings import Settings

    return Settings.from_environment().state_folder


def _say(line: str) -> None:
    with suppress(OSError, ValueError):
        print(line, file=sys.stderr)


def _exit(message: str, code: int) -> NoReturn:
    _say(message)
    sys.exit(code)
