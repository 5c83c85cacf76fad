"""Checked access to JSON that another program wrote."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from confkit.errors import InputError
from confkit.formats.fields import LARGEST, optional_number
from confkit.records.transcript import Word

Entry = dict[str, Any]

_SEPARATOR = re.compile(r"[\s,]*")
_CONFIDENCE_KEYS = ("probability", "confidence", "conf", "score", "p")


def documents(text: str, path: Path) -> Iterator[Any]:
    """Each value of a text that holds one, or several in a row as streaming recognisers print them."""
    decoder, position = json.JSONDecoder(strict=False), 0
    while (gap := _SEPARATOR.match(text, position)) and gap.end() < len(text):
        try:
            value, position = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise InputError(f"not valid JSON, or cut off: {error.msg}", path, error.lineno) from None
        except RecursionError:
            raise InputError("the JSON is nested too deeply", path) from None
        except ValueError:
            raise InputError("a number in the JSON is too long", path) from None
        yield value


def entries(parent: Entry, key: str, path: Path) -> list[Entry]:
    """The objects listed under a key; none if it is absent or null."""
    value = parent.get(key) or []
    if not isinstance(value, list) or not all(isinstance(entry, dict) for entry in value):
        raise InputError(f'"{key}" must be a list of objects', path)
    return value


def number_in(entry: Entry, key: str, path: Path) -> float | None:
    """None if it is absent, null or NaN."""
    value = entry.get(key)
    if isinstance(value, float) and abs(value) < LARGEST:
        return value
    return optional_number(str(value), f'"{key}"', path, None)


def text_in(entry: Entry, path: Path) -> str:
    value = entry.get("word", entry.get("text"))
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f'an entry has no "word" or "text": {str(entry)[:80]}', path)
    return str(value)


def word_in(entry: Entry, path: Path) -> Word:
    """A word under any of the names that recognisers give its parts."""
    start, end = number_in(entry, "start", path), number_in(entry, "end", path)
    confidence = next((number_in(entry, key, path) for key in _CONFIDENCE_KEYS if key in entry), None)
    if start is None or end is None:
        return Word(text_in(entry, path), confidence=confidence)
    return Word(text_in(entry, path), start, max(start, end), confidence)
