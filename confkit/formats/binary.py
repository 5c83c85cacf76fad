"""Opening a file as bytes, gzipped or not."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from confkit.errors import InputError


@contextmanager
def open_bytes(path: Path) -> Iterator[io.BufferedReader]:
    with path.open("rb") as stream:
        try:
            zipped = stream.peek(2).startswith(b"\x1f\x8b")
            yield io.BufferedReader(gzip.GzipFile(fileobj=stream)) if zipped else stream
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("the gzip data is damaged or cut off", path) from None


def first_bytes(path: Path, count: int = 4096) -> bytes:
    with open_bytes(path) as stream:
        return stream.read(count)
