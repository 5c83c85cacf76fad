"""Choosing and building the lexicon and the language model from what a corpus's data/local holds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from confkit.errors import InputError
from confkit.formats.arpa import read_arpa
from confkit.formats.lexicon import Lexicon, read_lexicon
from confkit.formats.text import read_lines, split_words
from confkit.language.lexicon import pronounce
from confkit.language.ngram import train_ngram
from confkit.language.ngram_automaton import compile_ngram
from confkit.records.automaton import WordAutomaton
from confkit.records.ngram import NgramModel
from confkit.records.transcript import NON_WORDS, UNKNOWN_WORD

Sentence = tuple[str, ...]

_MARKS = NON_WORDS - {UNKNOWN_WORD}


@dataclass(frozen=True)
class LanguageSettings:
    order: int
    unknown_scale: float
    cmudict: bool


@dataclass(frozen=True, eq=False)
class Language:
    lexicon: Lexicon  # the words of the model and of the training text
    automaton: WordAutomaton
    ngram: NgramModel | None
    source: str  # what the model was made from, in words
    missing: dict[str, int]  # words with no pronunciation, and how often the training text has each


def prepare_language(
    local: Path, kept: Sequence[Sentence], held_out: Sequence[Sentence], settings: LanguageSettings
) -> Language:
    """`kept` and `held_out` are the training text: all is pronounced, but the model sees only `kept`."""
    own = read_lexicon(local / "lexicon.txt") if (local / "lexicon.txt").exists() else {}
    training = Counter(word for sentence in (*kept, *held_out) for word in sentence)

    def look_up(words: set[str]) -> tuple[Lexicon, dict[str, int]]:
        wanted = (words | training.keys()) - NON_WORDS
        lexicon = pronounce(wanted, own, use_cmudict=settings.cmudict)
        if not words & lexicon.keys():
            raise InputError(
                "no word of the language model has a pronunciation; list them in lexicon.txt", local
            )
        return lexicon, {word: training[word] for word in sorted(wanted - lexicon.keys())}

    arpa = next((path for path in (local / "lm.arpa", local / "lm.arpa.gz") if path.exists()), None)
    if arpa:
        ngram = read_arpa(arpa)
        lexicon, missing = look_up(set(ngram.words))
        source = f"the {ngram.order}-gram in {arpa.name}"
    else:
        text, origin = _model_text(local, kept, held_out)
        words = {word for sentence in text for word in sentence}
        lexicon, missing = look_up(words)
        ngram = train_ngram(text, settings.order, words & lexicon.keys())
        source = f"a {ngram.order}-gram of {origin} ({sum(map(len, text)):,} words)"
    return Language(lexicon, compile_ngram(ngram, lexicon, settings.unknown_scale), ngram, source, missing)


def _model_text(
    local: Path, kept: Sequence[Sentence], held_out: Sequence[Sentence]
) -> tuple[list[Sentence], str]:
    path = local / "lm-text.txt"
    if not path.exists():
        return [_without_marks(sentence) for sentence in kept], "the training text"
    text = [_without_marks(split_words(line)) for _, line in read_lines(path)]
    if not any(text):
        raise InputError("holds no words", path)
    return _without_held_out(text, [_without_marks(s) for s in held_out if s]), path.name


def _without_marks(sentence: Sentence) -> Sentence:
    return sentence if _MARKS.isdisjoint(sentence) else tuple(word for word in sentence if word not in _MARKS)


def _without_held_out(text: list[Sentence], held_out: Sequence[Sentence]) -> list[Sentence]:
    """Drop one copy of each held-out sentence, if the text includes the transcripts: nearly all are in it."""
    unwanted = Counter(held_out)
    rest = []
    for sentence in text:
        if unwanted.get(sentence):
            unwanted[sentence] -= 1
        else:
            rest.append(sentence)
    return rest if rest and len(text) - len(rest) >= 0.9 * len(held_out) else text
