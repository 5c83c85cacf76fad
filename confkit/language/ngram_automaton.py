"""Compiling an n-gram model into the automaton that the decoder takes."""

import itertools
import math
from collections.abc import Container, Sequence

import numpy as np

from confkit.records.arrays import Bools, Floats, Ints
from confkit.records.automaton import WordAutomaton
from confkit.records.ngram import NgramModel, NgramTable
from confkit.records.transcript import NON_WORDS, SENTENCE_END, SENTENCE_START, UNKNOWN_WORD


def compile_ngram(
    model: NgramModel, vocabulary: Container[str] | None = None, unknown_scale: float = 1.0
) -> WordAutomaton:
    """An automaton that gives each sentence over `vocabulary` just the probability that the model does.

    The probability of <unk> is multiplied by `unknown_scale`; 0 leaves it out. State 0 is the empty history.
    A history that nothing continues gets no state: its back-off weight moves onto the arcs that lead to it.
    """
    spoken = np.array(
        [
            unknown_scale > 0
            if word == UNKNOWN_WORD
            else word not in NON_WORDS and (vocabulary is None or word in vocabulary)
            for word in model.words
        ]
    )
    start, end = model.words.index(SENTENCE_START), model.words.index(SENTENCE_END)
    tables = _with_all_histories(
        [model.tables[0], *(_usable(t, spoken, start, end) for t in model.tables[1:])]
    )
    states = _States(tables, start)

    sources, words, weights, targets = [], [], [], []
    for table in tables:
        is_arc = spoken[table.ngrams[:, -1]]
        ngrams = table.ngrams[is_arc]
        target, passed = states.after(ngrams)
        sources.append(states.after(ngrams[:, :-1])[0])
        words.append(ngrams[:, -1])
        weights.append(table.log_probability[is_arc] + passed)
        targets.append(target)
    word, weight = np.concatenate(words), np.concatenate(weights)
    if unknown_scale > 0 and UNKNOWN_WORD in model.words:
        weight[word == model.words.index(UNKNOWN_WORD)] += math.log(unknown_scale)

    backoff_states, backoff_weights = [np.array([-1])], [np.zeros(1)]
    finals = [tables[0].log_probability[[end]]]
    for table, numbers in zip(tables, states.numbers, strict=False):
        histories = table.ngrams[numbers >= 0]
        target, passed = states.after(histories[:, 1:])
        backoff_states.append(target)
        backoff_weights.append(table.backoff[numbers >= 0] + passed)
        finals.append(_log_probability(tables, np.column_stack([histories, np.full(len(histories), end)])))

    # The tables are sorted and states are numbered in their order, so the arcs are sorted already.
    return WordAutomaton(
        words=tuple(word for word, is_spoken in zip(model.words, spoken, strict=True) if is_spoken),
        start=int(states.after(np.array([[start]]))[0][0]),
        first_arc=np.searchsorted(np.concatenate(sources), np.arange(states.count + 1)).astype(np.int32),
        arc_word=(np.cumsum(spoken) - 1)[word].astype(np.int32),
        arc_weight=weight.astype(np.float32),
        arc_target=np.concatenate(targets).astype(np.int32),
        backoff_state=np.concatenate(backoff_states).astype(np.int32),
        backoff_weight=np.concatenate(backoff_weights).astype(np.float32),
        final_weight=np.concatenate(finals).astype(np.float32),
    )


class _States:
    """A number for each history that some n-gram continues."""

    def __init__(self, tables: Sequence[NgramTable], start: int) -> None:
        self.tables = tables
        self.numbers: list[Ints] = []  # for each table but the last; -1 for an n-gram that is no state
        self.count = 1
        for table, longer in itertools.pairwise(tables):
            is_state = np.zeros(len(table.ngrams), bool)
            is_state[_find(table, longer.ngrams[:, :-1])] = True
            if not self.numbers:
                is_state[start] = True  # no arc leads here to take its back-off weight
            self.numbers.append(np.where(is_state, self.count + np.cumsum(is_state) - 1, -1))
            self.count += int(is_state.sum())

    def after(self, rows: Ints) -> tuple[Ints, Floats]:
        """The state of each row's longest suffix that has one, and the back-off weights passed on the way."""
        state, passed = np.zeros(len(rows), np.int64), np.zeros(len(rows))
        pending = np.arange(len(rows))
        for length in range(min(rows.shape[1], len(self.numbers)), 0, -1):
            table = self.tables[length - 1]
            index = _find(table, rows[pending, -length:])
            listed, index = pending[index >= 0], index[index >= 0]
            number = self.numbers[length - 1][index]
            state[listed] = np.maximum(number, 0)
            passed[listed] += np.where(number < 0, table.backoff[index], 0)
            pending = pending[state[pending] == 0]
        return state, passed


def _usable(table: NgramTable, spoken: Bools, start: int, end: int) -> NgramTable:
    """The n-grams that a sentence of spoken words can hold."""
    allowed = spoken[table.ngrams]
    allowed[:, 0] |= table.ngrams[:, 0] == start
    allowed[:, -1] |= table.ngrams[:, -1] == end
    kept = allowed.all(axis=1)
    return NgramTable(table.ngrams[kept], table.log_probability[kept], table.backoff[kept])


def _with_all_histories(tables: list[NgramTable]) -> list[NgramTable]:
    """A pruned model may list "a b c" without "a b". Add each such history at its backed-off probability."""
    for length in range(len(tables) - 1, 1, -1):
        table, histories = tables[length - 1], tables[length].ngrams[:, :-1]
        missing = np.unique(histories[_find(table, histories) < 0], axis=0)
        if len(missing):
            ngrams = np.vstack([table.ngrams, missing])
            order = np.lexsort(ngrams.T[::-1])
            weights = np.concatenate([table.log_probability, _log_probability(tables, missing)])
            backoffs = np.concatenate([table.backoff, np.zeros(len(missing))])
            tables[length - 1] = NgramTable(ngrams[order], weights[order], backoffs[order])
    return tables


def _log_probability(tables: Sequence[NgramTable], rows: Ints) -> Floats:
    """Of each row's last word given the rest, backing off where the row is not listed."""
    table = tables[rows.shape[1] - 1]
    index = _find(table, rows)
    result = np.zeros(len(rows))
    result[index >= 0] = table.log_probability[index[index >= 0]]
    if len(unlisted := np.flatnonzero(index < 0)):
        shorter = tables[rows.shape[1] - 2]
        history = _find(shorter, rows[unlisted, :-1])
        result[unlisted] = _log_probability(tables, rows[unlisted, 1:])
        result[unlisted[history >= 0]] += shorter.backoff[history[history >= 0]]
    return result


def _find(table: NgramTable, rows: Ints) -> Ints:
    """Where each row is in the table, or -1."""
    if rows.shape[1] == 1:
        return rows[:, 0]
    if not len(table.ngrams):
        return np.full(len(rows), -1)
    keys, wanted = _keys(table.ngrams), _keys(rows)
    index = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[index] == wanted, index, -1)


def _keys(rows: Ints) -> Ints:
    """One value a row that sorts as the rows do: an integer for pairs, and else big-endian bytes."""
    if rows.shape[1] == 2:
        return rows[:, 0].astype(np.int64) << 32 | rows[:, 1]
    return np.ascontiguousarray(rows, ">u4").view(f"S{4 * rows.shape[1]}")[:, 0]
