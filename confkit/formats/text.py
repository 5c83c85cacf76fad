"""The one way of opening text."""

from collections.abc import Iterator
from pathlib import Path


def read_text(path: Path) -> str:
    """The whole file, decoded, with plain newlines."""
    return Path(path).read_text(encoding="utf-8-sig")


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, stripped, with its number."""
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        if stripped := line.strip():
            yield number, stripped
