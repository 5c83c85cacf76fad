"""Choosing and building the lexicon and the language model from what a corpus's data/local holds."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from confkit.errors import InputError
from confkit.formats.arpa import read_arpa
from confkit.formats.jsgf import read_jsgf
from confkit.formats.lexicon import Lexicon, read_lexicon
from confkit.formats.text import read_lines, split_words
from confkit.language.clusters import train_cluster_trigrams
from confkit.language.grammar_model import grammar_automaton
from confkit.language.lexicon import pronounce
from confkit.language.ngram import train_ngram
from confkit.language.ngram_automaton import compile_ngram
from confkit.records.automaton import WordAutomaton
from confkit.records.ngram import LOG_ZERO, NgramModel
from confkit.records.transcript import NON_WORDS, UNKNOWN_WORD

Sentence = tuple[str, ...]

_MARKS = NON_WORDS - {UNKNOWN_WORD}
_MODEL_FILES = {
    "auto": ("lm.arpa", "lm.arpa.gz", "grammar.jsgf"),
    "arpa": ("lm.arpa", "lm.arpa.gz"),
    "grammar": ("grammar.jsgf",),
    "text": (),
}


@dataclass(frozen=True, eq=False)
class Language:
    lexicon: Lexicon  # the words of the model and of the training text
    automaton: WordAutomaton
    ngram: NgramModel | None
    source: str  # what the model was made from, in words
    missing: dict[str, int]  # words with no pronunciation, and how often the training text has each


def prepare_language(
    local: Path,
    kept: Sequence[Sentence],
    held_out: Sequence[Sentence],
    settings: Mapping[str, Any],
    grammar_settings: Mapping[str, Any],
) -> Language:
    """`kept` and `held_out` are the training text: all is pronounced, but the model sees only `kept`."""
    own = read_lexicon(local / "lexicon.txt") if (local / "lexicon.txt").exists() else {}
    training = Counter(word for sentence in (*kept, *held_out) for word in sentence)

    def look_up(words: set[str]) -> tuple[Lexicon, dict[str, int]]:
        wanted = (words | training.keys()) - NON_WORDS
        lexicon = pronounce(wanted, own, use_cmudict=settings["cmudict"])
        if not words & lexicon.keys():
            cause = "no word of the language model has a pronunciation; list them in lexicon.txt"
            raise InputError(cause, local)
        return lexicon, {word: training[word] for word in sorted(wanted - lexicon.keys())}

    path = _model_file(local, settings["model"])
    if path and path.suffix != ".jsgf":
        ngram = read_arpa(path)
        lexicon, missing = look_up(set(ngram.words))
        automaton = compile_ngram(ngram, lexicon, settings["unknown_scale"])
        return Language(lexicon, automaton, ngram, f"the {ngram.order}-gram in {path.name}", missing)

    text, origin = _model_text(local, kept, held_out)
    words = {word for sentence in text for word in sentence}
    if path:
        grammar = read_jsgf(path)
        lexicon, missing = look_up(words | grammar.words.keys())
        automaton = grammar_automaton(grammar, text, grammar_settings, without=missing.keys())
        kind = "the strict grammar" if grammar_settings["language_model"] == "strict" else "a class n-gram"
        source = f"{kind} of {path.name}" + (f", trained on {origin}" if text else "")
        return Language(lexicon, _scale_unknown(automaton, settings["unknown_scale"]), None, source, missing)

    if not words:
        raise InputError("has no lm.arpa, grammar.jsgf or lm-text.txt, and there is no training text", local)
    lexicon, missing = look_up(words)
    ngram = train_ngram(text, settings["order"], words & lexicon.keys())
    automaton = compile_ngram(ngram, lexicon, settings["unknown_scale"])
    clusters = train_cluster_trigrams(text, automaton.words, settings["clusters"])
    source = f"a {ngram.order}-gram of {origin} ({sum(map(len, text)):,} words)"
    return Language(lexicon, replace(automaton, clusters=clusters), ngram, source, missing)


def _model_file(local: Path, model: str) -> Path | None:
    """The ARPA file or the grammar to use, if any."""
    names = _MODEL_FILES[model]
    path = next((local / name for name in names if (local / name).exists()), None)
    if path is None and model in ("arpa", "grammar"):
        raise InputError(f"language.model is '{model}', but there is no {' or '.join(names)}", local)
    return path


def _scale_unknown(automaton: WordAutomaton, scale: float) -> WordAutomaton:
    """A grammar's automaton comes ready made, so here a scale of 0 can only make <unk> hopeless."""
    if UNKNOWN_WORD not in automaton.words:
        return automaton
    weights = automaton.arc_weight.copy()
    weights[automaton.arc_word == automaton.words.index(UNKNOWN_WORD)] += (
        math.log(scale) if scale else LOG_ZERO
    )
    return replace(automaton, arc_weight=weights)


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
