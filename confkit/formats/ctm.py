"""Reading NIST CTM: `id channel start duration word [confidence [type [speaker]]]`."""

import re
from collections import defaultdict
from pathlib import Path

from confkit.errors import InputError
from confkit.formats.fields import LARGEST, is_number, optional_number
from confkit.formats.text import read_lines
from confkit.records.recognised import Recognised
from confkit.records.transcript import Hypothesis, Word

_FIELD = re.compile(r"[^ \t]+")


def is_ctm_line(line: str) -> bool:
    fields = line.split()
    return len(fields) >= 5 and all(time == "*" or is_number(time) for time in fields[2:4])


def read_ctm(path: Path) -> list[Recognised]:
    """The words of each id and channel, in time order."""
    channels: defaultdict[tuple[str, str], list[Word]] = defaultdict(list)
    spellings: dict[str, str] = {}  # one string for each distinct word
    for line_number, line in read_lines(path):
        if line.startswith((";;", "#")):
            continue
        fields = line.split() if line.isascii() else _split_keeping_hard_spaces(line)
        try:  # nearly every line is plain, and there may be millions
            name, channel, begin, length, text, score = fields
            start, duration, confidence = float(begin), float(length), float(score)
            if not (duration >= 0 and abs(start) + duration + abs(confidence) < LARGEST):
                raise ValueError
            word = Word(spellings.setdefault(text, text), start, start + duration, confidence)
        except ValueError:
            word = _unusual_word(fields, path, line_number)
            name, channel = fields[:2]
        channels[name, channel].append(word)
    return [
        Recognised(name, (Hypothesis(_in_time_order(words)),), channel=channel)
        for (name, channel), words in channels.items()
    ]


def _split_keeping_hard_spaces(line: str) -> list[str]:
    """A non-breaking space inside the word does not end the field."""
    fields = [field.strip() for field in _FIELD.findall(line) if not field.isspace()]
    return fields if len(fields) >= 5 and " ".join(fields[:4]).split() == fields[:4] else line.split()


def _unusual_word(fields: list[str], path: Path, line: int) -> Word:
    if not 5 <= len(fields) <= 8:
        cause = (
            f"a CTM line has an id, channel, start, duration, word and confidence, not {len(fields)} fields"
        )
        raise InputError(cause, path, line)
    if fields[4].upper() == "<ALT_BEGIN>":
        raise InputError("a word's confidence needs one hypothesis; remove the <ALT> blocks", path, line)
    start = optional_number(fields[2], "the start", path, line)
    duration = optional_number(fields[3], "the duration", path, line)
    confidence = optional_number(fields[5], "the confidence", path, line) if len(fields) > 5 else None
    if start is None or duration is None:
        return Word(fields[4], confidence=confidence)
    if duration < 0:
        raise InputError(f"the duration, {fields[3]}, is negative", path, line)
    return Word(fields[4], start, start + duration, confidence)


def _in_time_order(words: list[Word]) -> tuple[Word, ...]:
    if all(word.start is not None for word in words):
        words.sort(key=lambda word: word.start or 0.0)
    return tuple(words)
