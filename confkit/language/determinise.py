"""Making the decoder's deterministic automaton from one in which a word may be read in several ways."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from confkit.errors import InputError
from confkit.records.automaton import WordAutomaton

MAX_ARCS = 1_500_000
_MINOR_SHARE = 0.25
_SAME_SHARE = 0.2  # log shares this close count as equal
# Some automata have no finite deterministic form. Past this many states for one set of readings, the nearest
# is reused: the same sentences are accepted, at slightly different probabilities.
_MAX_VARIANTS = 8
_LEAST_SHARE = 1e-12

_Readings = dict[Any, float]  # states of the ambiguous automaton, each with its probability


class AmbiguousAutomaton(Protocol):
    """Its states can be sorted. Weights are probabilities."""

    def arcs(self, state: Any) -> Mapping[str, Sequence[tuple[float, Hashable]]]: ...

    def backoff(self, state: Any) -> tuple[float, Hashable] | None:
        """Where a word with no arc is looked up."""

    def final(self, state: Any) -> float: ...

    def kind(self, state: Any) -> Hashable:
        """States of one kind accept the same word strings, if at other probabilities."""


def determinise(source: AmbiguousAutomaton, start: Hashable, words: Iterable[str]) -> WordAutomaton:
    """The weighted subset construction (Mohri 1997), summing over readings and keeping back-off."""
    numbers = {word: number for number, word in enumerate(sorted(words))}
    subsets = _Subsets()
    subsets.enter({start: 1.0})
    first_arc, arcs, backoffs, finals = [0], [], [], []
    for subset in subsets.all:  # grows as it is read
        for word in sorted(set().union(*map(source.arcs, subset))):
            arcs.append((numbers[word], *subsets.enter(_merged(source, _after(source, subset, word)))))
        if max(len(arcs), subsets.size) > MAX_ARCS:
            raise InputError(f"the language model would have over {MAX_ARCS:,} arcs")
        first_arc.append(len(arcs))
        lower = (
            (share * step[0], step[1]) for state, share in subset.items() if (step := source.backoff(state))
        )
        readings = _merged(source, lower)
        backoffs.append(subsets.enter(readings) if readings else (0.0, -1))
        final = sum(share * source.final(state) for state, share in subset.items())
        finals.append(math.log(final) if final > 0 else -math.inf)
    arc_table, backoff_table = np.array(arcs).reshape(-1, 3), np.array(backoffs)
    return WordAutomaton(
        words=tuple(numbers),
        start=0,
        first_arc=np.array(first_arc, np.int32),
        arc_word=arc_table[:, 0].astype(np.int32),
        arc_weight=arc_table[:, 1].astype(np.float32),
        arc_target=arc_table[:, 2].astype(np.int32),
        backoff_state=backoff_table[:, 1].astype(np.int32),
        backoff_weight=backoff_table[:, 0].astype(np.float32),
        final_weight=np.array(finals, np.float32),
    )


def _after(source: AmbiguousAutomaton, subset: _Readings, word: str) -> Iterator[tuple[float, Hashable]]:
    for state, share in subset.items():
        while word not in source.arcs(state) and (step := source.backoff(state)):
            share, state = share * step[0], step[1]
        for probability, target in source.arcs(state).get(word, ()):
            yield share * probability, target


def _merged(source: AmbiguousAutomaton, readings: Iterable[tuple[float, Hashable]]) -> _Readings:
    """Each state's total. A minor one joins the likeliest of its kind, which saves most states."""
    total: _Readings = {}
    for probability, state in readings:
        total[state] = total.get(state, 0.0) + max(probability, 1e-300)
    if len(total) > 1:
        leaders: dict[Hashable, Hashable] = {}
        for state in sorted(total, key=total.__getitem__, reverse=True):
            leader = leaders.setdefault(source.kind(state), state)
            if total[state] < _MINOR_SHARE * total[leader]:
                total[leader] += total.pop(state)
    return total


class _Subsets:
    """The states of the deterministic automaton."""

    def __init__(self) -> None:
        self.all: list[_Readings] = []
        self.size = 0
        self._variants: dict[tuple[Hashable, ...], list[int]] = defaultdict(list)

    def enter(self, readings: _Readings) -> tuple[float, int]:
        """The log of the readings' total probability, and the state that stands for their shares of it."""
        total = sum(readings.values())
        variants = self._variants[tuple(sorted(readings))]
        if variants and len(readings) == 1:
            return math.log(total), variants[0]
        shares = {state: max(value / total, _LEAST_SHARE) for state, value in readings.items()}
        distances = (
            (max(abs(math.log(share / self.all[number][state])) for state, share in shares.items()), number)
            for number in variants
        )
        distance, number = min(distances, default=(math.inf, -1))
        if distance > _SAME_SHARE and len(variants) < _MAX_VARIANTS:
            number = len(self.all)
            variants.append(number)
            self.all.append(shares)
            self.size += len(shares)
        return math.log(total), number
