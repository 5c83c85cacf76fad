from dataclasses import replace
from math import log

import numpy as np
from worked_example import MEASURES, assert_columns

from confkit.records.automaton import WordAutomaton
from confkit.records.evidence import Evidence
from confkit.records.transcript import Hypothesis, Word


def hypothesis(text, *scores):
    return Hypothesis(tuple(Word(word, place, place + 1) for place, word in enumerate(text.split())), *scores)


LIST = (
    hypothesis("a b c", 30.0, -9.0, log(5)),
    hypothesis("a x c", 28.0, -8.0, log(3)),
    hypothesis("b c", 20.0, -5.0, log(2)),
)


def test_purity_needs_the_same_word_at_the_same_time():
    best, _, third = MEASURES.views(Evidence("u", LIST))
    assert_columns(
        best, "word", nbest_purity=[2 / 3, 1 / 3, 2 / 3], nbest_posterior=[0.8, 0.5, 0.8], nbest_size=3
    )
    assert_columns(third, "word", nbest_purity=1 / 3)


def test_without_times_or_scores_purity_is_by_string_alignment():
    bare = tuple(Hypothesis(tuple(map(Word, entry.text))) for entry in LIST)
    assert_columns(
        Evidence("u", bare), "word", nbest_purity=[2 / 3, 2 / 3, 1], nbest_posterior=[9 / 11, 8 / 11, 1]
    )


def test_hazen_utterance_features():
    assert_columns(
        Evidence("u", LIST),
        "utterance",
        total_score=log(5),
        total_per_word=log(5) / 3,
        language_score=-9,
        language_per_word=-3,
        acoustic_score=30,
        total_drop=log(5 / 3),
        acoustic_drop=2,
        language_drop=-1,
        top_purity_mean=5 / 9,
        top_purity_high=2 / 3,
        all_purity_mean=12 / 3 / 8,
        all_purity_high=4 / 8,
        nbest_size=3,
        word_count=3,
    )


def bigram():
    """State 0 has no history, 1 follows <s> and 2 follows a. Only "<s> a" and "a b" are bigrams."""
    return WordAutomaton(
        words=("a", "b", "<unk>"),
        start=1,
        first_arc=np.array([0, 3, 4, 5]),
        arc_word=np.array([0, 1, 2, 0, 1]),
        arc_weight=np.array([-1.0, -2, -5, -0.5, -0.25]),
        arc_target=np.array([2, 0, 0, 2, 0]),
        backoff_state=np.array([-1, 0, 0]),
        backoff_weight=np.array([0, -0.3, -0.7]),
        final_weight=np.array([-3.0, -3.3, -1.5]),
    )


def test_ngram_features():
    evidence = Evidence("u", (hypothesis("a a b"),), language_model=bigram())
    assert_columns(
        evidence,
        "word",
        ngram_score=[-0.5, -1.7, -0.25],
        ngram_length=[2, 1, 2],
        backoffs=[0, 1, 0],
        unigram_score=[-1, -1, -2],
        next_ngram_score=[-1.7, -0.25, -3],
        next_ngram_gain=[-0.7, 1.75, 0],
    )
    assert_columns(
        evidence, "gap", across_ngram_score=[-0.5, -1.7, -0.25, -3], across_ngram_length=[2, 1, 2, 1]
    )


def test_an_unknown_word_between_two_words_breaks_the_history():
    said = replace(hypothesis("a b"), fillers=(Word("<unk>", 0.9, 1.0),))
    assert_columns(Evidence("u", (said,), language_model=bigram()), "word", ngram_score=[-0.5, -2])
