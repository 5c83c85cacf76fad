"""What the language model makes of each word."""

from functools import lru_cache

import numpy as np

from confkit.language.scoring import AutomatonScorer
from confkit.measures.definition import measure
from confkit.measures.view import View
from confkit.records.arrays import Floats
from confkit.records.automaton import WordAutomaton
from confkit.records.transcript import UNKNOWN_WORD

IMPOSSIBLE = -25.0  # the log probability given to what a grammar rules out


@lru_cache(maxsize=2)
def _scorer(automaton: WordAutomaton) -> AutomatonScorer:
    return AutomatonScorer(automaton)


def _history_length(automaton: WordAutomaton, state: int) -> tuple[int, int]:
    """How many times the state can back off, and the state with no history at which that ends."""
    length = 0
    while automaton.backoff_state[state] >= 0:
        state, length = int(automaton.backoff_state[state]), length + 1
    return length, state


def walk(view: View) -> Floats:
    """Log probability, n-gram length, back-offs and unigram log probability of each word and of the end."""
    automaton = view.evidence.language_model
    assert automaton is not None
    scorer, state, rows = _scorer(automaton), automaton.start, []
    unknown = [word for word in view.hypothesis.fillers if word.text == UNKNOWN_WORD]
    spoken = sorted([*view.words, *unknown], key=lambda word: word.start or 0.0) if unknown else view.words
    for word in spoken:
        history, root = _history_length(automaton, state)
        score, state, backoffs = scorer.step(state, word.text)
        if not any(word is filler for filler in unknown):
            rows.append((score, history + 1 - backoffs, backoffs, scorer.step(root, word.text)[0]))
    history, root = _history_length(automaton, state)
    rows.append((automaton.final_weight[state], history + 1, 0, automaton.final_weight[root]))
    return np.maximum(np.array(rows, np.float64).T, IMPOSSIBLE)


@measure("word", "ngram_score ngram_length backoffs unigram_score", needs="language_model")
def ngram(view: View) -> Floats:
    """The word's log probability, the length of the n-gram used, back-offs, and log probability alone."""
    return view.once(walk)[:, :-1]


@measure("word", "next_ngram_score next_ngram_length next_ngram_gain", needs="language_model")
def next_ngram(view: View) -> tuple[Floats, ...]:
    """The same for what follows, with how much its history, this word included, raised its probability."""
    score, length, _, unigram = view.once(walk)[:, 1:]
    return score, length, score - unigram


@measure("word", "word_language word_acoustic_rate", needs="word_scores")
def recogniser_scores(view: View) -> tuple[Floats, ...]:
    """The language score that the recogniser gave the word, and its acoustic score for each second."""
    language, acoustic = np.array([(word.language, word.acoustic) for word in view.words], np.float64).T
    return language, acoustic / np.maximum(view.ends - view.starts, 0.01)
