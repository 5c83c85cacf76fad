"""A back-off n-gram model, as an ARPA file holds it."""

from dataclasses import dataclass

from confkit.records.arrays import Floats, Ints

MAX_ORDER = 4
LOG_ZERO = -99 * 2.302585092994046  # ARPA's stand-in for log 0, as a natural logarithm


@dataclass(frozen=True, eq=False)
class NgramTable:
    """The n-grams of one length, distinct and sorted. Weights are natural logarithms."""

    ngrams: Ints  # one row of word numbers each
    log_probability: Floats  # of the last word, given those before it
    backoff: Floats  # the weight of backing off from this n-gram as a history


@dataclass(frozen=True, eq=False)
class NgramModel:
    words: tuple[str, ...]  # sorted, with <s> and </s>; every word has a unigram
    tables: tuple[NgramTable, ...]  # unigrams first

    @property
    def order(self) -> int:
        return len(self.tables)
