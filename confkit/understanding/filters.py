"""Slot confidence from word and sentence scores, and the two filters (Ferreiros et al. 2005, 6.2)."""

from collections.abc import Mapping

from confkit.understanding.parse import Parse
from confkit.understanding.word_graph import Confidence


def slot_scores(parse: Parse, confidence: Confidence, sentence_score: float) -> dict[str, float]:
    """The mean confidence of each slot's words, times the score of the sentence."""
    return {
        filling.slot: sentence_score * sum(map(confidence, parse.words_of(filling))) / len(filling.places)
        for filling in parse.fillings
        if filling.value is not None
    }


def neighbour_ratios(scores: Mapping[str, float]) -> dict[str, float]:
    """Each slot's score over the mean score of the frame's other slots; 1 where there are none."""
    total = sum(scores.values())
    return {
        slot: score * (len(scores) - 1) / (total - score) if total > score else 1.0
        for slot, score in scores.items()
    }


def filter_slots(scores: Mapping[str, float], absolute: float, relative: float) -> set[str]:
    """The slots that score at least `absolute`, and at least `relative` times what their neighbours do."""
    ratios = neighbour_ratios(scores)
    return {slot for slot, score in scores.items() if score >= absolute and ratios[slot] >= relative}
