"""Pronouncing dictionaries: Kaldi's lexicon.txt and lexiconp.txt, and the CMU style with `word(2)`."""

import re
from collections.abc import Mapping
from pathlib import Path

from confkit.errors import InputError
from confkit.formats.storage import write_text
from confkit.formats.text import normalise_word, read_lines
from confkit.records.transcript import NON_WORDS, SILENCE_PHONE, UNKNOWN_PHONE

Pronunciations = tuple[tuple[str, ...], ...]
Lexicon = Mapping[str, Pronunciations]

MAX_PHONES = 200  # in one pronunciation

_VARIANT_MARK = re.compile(r"(?<=.)\(\d+\)$")
_COMMENT = re.compile(r"^(;;;|#(\s|#|$)).*|\s#(\s.*|$)")
_PROBABILITY = re.compile(r"\d*\.\d+(e[-+]?\d+)?|\de[-+]?\d+|1", re.IGNORECASE)
_NOT_SPEECH = {SILENCE_PHONE, UNKNOWN_PHONE, "NSN"}


def read_lexicon(path: Path) -> dict[str, Pronunciations]:
    """Each word's distinct pronunciations, in the file's order. Silence and noise entries are left out."""
    entries: list[tuple[str, list[str]]] = []
    for number, line in read_lines(path):
        if not (fields := _COMMENT.sub("", line).split()):
            continue
        word, *phones = fields
        while phones and _PROBABILITY.fullmatch(phones[0]):
            del phones[0]
        word = normalise_word(_VARIANT_MARK.sub("", word))
        if word in NON_WORDS:
            continue
        if not phones:
            raise InputError(
                f"'{word[:60]}' has no phones; a line is a word and then its phones", path, number
            )
        if len(phones) > MAX_PHONES:
            raise InputError(f"'{word[:60]}' has more than {MAX_PHONES} phones", path, number)
        if not {phone.upper() for phone in phones} <= _NOT_SPEECH:
            entries.append((word, phones))
    if not entries:
        raise InputError("holds no pronunciations", path)
    spelling = _phone_spellings([phones for _, phones in entries])
    lexicon: dict[str, Pronunciations] = {}
    for word, phones in entries:
        pronunciation = tuple(spelling[phone] for phone in phones)
        if pronunciation not in lexicon.get(word, ()):
            lexicon[word] = (*lexicon.get(word, ()), pronunciation)
    return lexicon


def write_lexicon(path: Path, lexicon: Lexicon) -> None:
    """Write Kaldi's form: a line for each pronunciation, sorted by word."""
    lines = (f"{word} {' '.join(phones)}\n" for word in sorted(lexicon) for phones in lexicon[word])
    write_text(path, "".join(lines))


def _phone_spellings(pronunciations: list[list[str]]) -> dict[str, str]:
    """Upper case, unless case tells phones apart, as in SAMPA; its sign is both cases within one entry."""
    phones = {phone for entry in pronunciations for phone in entry}
    clash = len({phone.upper() for phone in phones}) < len(phones)
    mixed = clash and any(text not in (text.upper(), text.lower()) for text in map("".join, pronunciations))
    return {phone: phone if mixed else phone.upper() for phone in phones}
