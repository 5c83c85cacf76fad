"""Vosk's JSON: one result for each stretch of speech, with words or with alternatives."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from confkit.formats.json_values import Entry, entries, number_in, text_in, word_in
from confkit.records.recognised import ArcList, Recognised
from confkit.records.transcript import EPSILON, Hypothesis, Word


def vosk_words(name: str, results: Sequence[Entry], path: Path) -> Recognised:
    final = [result for result in results if "partial" not in result]
    stretches = [
        [_hypothesis(entry, path) for entry in entries(result, "alternatives", path) or [result]]
        for result in final
    ]
    if len(stretches) == 1:
        return Recognised(name, tuple(stretches[0]))
    if any(len(alternatives) > 1 for alternatives in stretches):
        return Recognised(name, arcs=_in_series(stretches))
    return Recognised(name, (Hypothesis(tuple(word for (only,) in stretches for word in only.words)),))


def _hypothesis(entry: Entry, path: Path) -> Hypothesis:
    words = [word_in(word, path) for word in entries(entry, "result", path)]
    if not words and "text" in entry:
        words = [Word(text) for text in text_in(entry, path).split()]
    # An alternative's "confidence" is its log score.
    return Hypothesis(tuple(words), total=number_in(entry, "confidence", path))


def _in_series(stretches: Sequence[Sequence[Hypothesis]]) -> ArcList:
    """A graph that passes through any one alternative of each stretch."""
    arcs: list[tuple[int, int, str, float]] = []
    times: list[float | None] = [0.0]

    def follow(node: int, text: str, time: float | None) -> int:
        times.append(time)
        arcs.append((node, len(times) - 1, text, 0.0))
        return len(times) - 1

    entrance = 0
    for alternatives in stretches:
        ends = []
        for hypothesis in alternatives:
            node = entrance
            for word in hypothesis.words:
                node = follow(follow(node, EPSILON, word.start), word.text, word.end)
            ends.append((node, hypothesis.total or 0.0))
        times.append(max(times[node] or 0.0 for node, _ in ends))
        entrance = len(times) - 1
        arcs += [(node, entrance, EPSILON, total) for node, total in ends]
    source, target, words, totals = zip(*arcs, strict=True)
    scores = np.zeros((len(arcs), 3))
    scores[:, 2] = totals
    known = {node: time for node, time in enumerate(times) if time is not None}
    finals = {entrance: (0.0, 0.0)}
    return ArcList(
        np.array(source),
        np.array(target),
        list(words),
        scores,
        0,
        finals,
        known if len(known) == len(times) else {},
    )
