"""Telling whose JSON a file holds: Whisper's, Vosk's or confkit's own."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from confkit.errors import InputError
from confkit.formats.binary import first_bytes, open_bytes
from confkit.formats.json_values import Entry, documents, entries, number_in, text_in, word_in
from confkit.formats.text import MAX_WHOLE_FILE, read_text
from confkit.formats.vosk import vosk_words
from confkit.formats.whisper import whisper_words
from confkit.records.recognised import Recognised
from confkit.records.transcript import Hypothesis, Word

WHISPER, VOSK, CONFKIT = "Whisper JSON", "Vosk JSON", "JSON"

_START = re.compile(r'\s*(\[\s*)?\{\s*["}]|\s*\[\s*\]\s*$')
_VOSK_KEYS = {"result", "alternatives", "partial"}


def is_json(head: str) -> bool:
    return bool(_START.match(head))


def is_whisper_cpp(path: Path) -> bool:
    """Its tokens may cut a character in two, so its files are not always valid UTF-8."""
    return bool(re.match(rb'\s*\{\s*"(systeminfo|transcription)"', first_bytes(path)))


def read_recogniser_json(path: Path, name: str) -> tuple[str, list[Recognised]]:
    """The format and its utterances. `name` is the id where the file gives none."""
    found = list(_objects(path))
    keys = {key for entry in found for key in entry}
    if found and all(isinstance(entry.get("id"), str) and {"words", "nbest"} & set(entry) for entry in found):
        kind, items = CONFKIT, [_own(entry, path) for entry in found]
    elif keys & {"segments", "transcription"}:
        kind, items = WHISPER, [whisper_words(_id(entry, name), entry, path) for entry in found]
    elif "words" in keys or {"start", "text"} <= keys:  # faster-whisper's segments, with no wrapper
        kind, items = WHISPER, [whisper_words(name, {"segments": found}, path)]
    elif "monologues" in keys:  # from vosk-transcriber
        turns = [turn for entry in found for turn in entries(entry, "monologues", path)]
        kind, items = VOSK, [vosk_words(name, [{"result": turn.get("terms")} for turn in turns], path)]
    elif keys & _VOSK_KEYS or keys <= {"text", "spk", "spk_frames"}:
        kind, items = VOSK, [vosk_words(name, found, path)]
    else:
        shown = ", ".join(sorted(keys)[:6])
        raise InputError(f"this JSON is not Whisper's, Vosk's or confkit's; its keys are: {shown}", path)
    return kind, [_with_whole_characters(item) for item in items]


def _objects(path: Path) -> Iterator[Entry]:
    if is_whisper_cpp(path):
        with open_bytes(path) as stream:
            text = stream.read(MAX_WHOLE_FILE).decode("utf-8", "surrogateescape")
    else:
        text = read_text(path)
    for value in documents(text, path):
        yield from entries({"results": value if isinstance(value, list) else [value]}, "results", path)


def _id(entry: Entry, default: str) -> str:
    return entry["id"] if isinstance(entry.get("id"), str) else default


def _own(entry: Entry, path: Path) -> Recognised:
    def hypothesis(part: Entry) -> Hypothesis:
        words = [word_in(word, path) for word in entries(part, "words", path)]
        if not words and "text" in part:
            words = [Word(text) for text in text_in(part, path).split()]
        return Hypothesis(tuple(words), total=number_in(part, "score", path))

    return Recognised(entry["id"], tuple(map(hypothesis, entries(entry, "nbest", path) or [entry])))


def _with_whole_characters(item: Recognised) -> Recognised:
    """Join the bytes of split characters, and compose the accents that escapes hid from the text reader."""

    def mend(text: str) -> str:
        try:
            raw = text.encode("utf-8", "surrogateescape")
        except UnicodeError:
            raw = text.encode("utf-8", "replace")
        return unicodedata.normalize("NFC", raw.decode("utf-8", "replace"))

    hypotheses = tuple(
        replace(one, words=tuple(w if w.text.isascii() else replace(w, text=mend(w.text)) for w in one.words))
        for one in item.hypotheses
    )
    return replace(item, id=mend(item.id), hypotheses=hypotheses)
