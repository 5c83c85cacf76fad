"""Labels that ask for the right time as well as the right word."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from confkit.records.arrays import Bools
from confkit.records.transcript import Phone, Word


def overlap_labels(reference: Sequence[Word | Phone], hypothesis: Sequence[Word | Phone]) -> Bools:
    """The 50% overlap rule (Williams and Renals 1999, figure 4), for words or for phones.

    A segment is correct if the reference has the same one, and they share over half the time of each.
    """
    spans = defaultdict(list)
    for segment in reference:
        spans[_name(segment)].append(_span(segment))
    candidates = {name: np.array(found).T for name, found in spans.items()}
    labels = np.zeros(len(hypothesis), bool)
    for index, segment in enumerate(hypothesis):
        start, end = _span(segment)
        if _name(segment) in candidates:
            starts, ends = candidates[_name(segment)]
            shared = np.minimum(ends, end) - np.maximum(starts, start)
            # The margin keeps an overlap of exactly a half out, however the times were rounded.
            labels[index] = (2 * shared > np.maximum(ends - starts, end - start) + 1e-9).any()
    return labels


def _name(segment: Word | Phone) -> str:
    return segment.text if isinstance(segment, Word) else segment.label


def _span(segment: Word | Phone) -> tuple[float, float]:
    if segment.start is None or segment.end is None:
        raise ValueError(f"the overlap rule needs times, and '{_name(segment)}' has none")
    return segment.start, segment.end
