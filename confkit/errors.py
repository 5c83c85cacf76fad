"""Errors that reach the user as one message, without a traceback."""

import logging
import sys
from collections.abc import Callable
from os import PathLike


class ConfkitError(Exception):
    """A failure that the user can act on."""

    exit_status = 1


class InputError(ConfkitError):
    """Bad input, with the file and line where they are known."""

    exit_status = 2

    def __init__(self, cause: str, path: str | PathLike[str] | None = None, line: int | None = None) -> None:
        self.cause, self.path, self.line = cause, path, line
        place = "" if path is None else f"{path}: " if line is None else f"{path}:{line}: "
        super().__init__(place + cause)


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        return prefix + record.getMessage()


def run_program(program: Callable[[], int | None]) -> int:
    """Run a command-line program: log to standard error, and turn failures into an exit status."""
    log = logging.getLogger("confkit")
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        return program() or 0
    except ConfkitError as error:
        log.error("%s", error)
        return error.exit_status
    except BrokenPipeError:
        sys.stdout = None  # the reader has gone, so the flush at exit must not try again
        return 141
    except OSError as error:
        log.error("%s", f"{error.filename}: {error.strerror}" if error.filename else error)
        unusable_path = FileNotFoundError | IsADirectoryError | NotADirectoryError | PermissionError
        return 2 if isinstance(error, unusable_path) else 1
    except KeyboardInterrupt:
        log.error("interrupted")
        return 130
    finally:
        log.removeHandler(handler)
