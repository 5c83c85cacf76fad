"""Trigrams over clusters of words: a second view of a text, which generalises where its n-grams cannot."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numba import njit
from scipy import sparse

from confkit.records.arrays import Floats, Ints
from confkit.records.automaton import ClusterTrigram
from confkit.records.transcript import UNKNOWN_WORD

_DISCOUNT = 0.8
_PASSES = 4
_TABULATED = 1 << 21  # counts whose n log n is looked up
_TINY = 1e-9  # makes an unseen history back off wholly

Neighbours = tuple[Ints, Ints, Ints]  # each word's first entry; and each entry's other word and count


def train_cluster_trigrams(
    text: Sequence[Sequence[str]], words: Sequence[str], sizes: Iterable[int]
) -> tuple[ClusterTrigram, ...]:
    """One model for each number of clusters that leaves at least two words to a cluster."""
    sizes = [size for size in sizes if 2 * size <= len(words)]
    if not sizes:
        return ()
    counts = Counter(word for sentence in text for word in sentence)
    order = np.argsort([-counts[word] for word in words], kind="stable")
    tokens = _tokens(text, words)
    return tuple(_trigram(tokens, cluster_words(tokens, order, size), size) for size in sizes)


def _tokens(text: Sequence[Sequence[str]], words: Sequence[str]) -> Ints:
    """The text as word numbers. Each sentence ends with the boundary, which is numbered after the words."""
    numbers = {word: number for number, word in enumerate(words)}
    unknown = numbers.get(UNKNOWN_WORD, len(words))
    rows = ([*(numbers.get(word, unknown) for word in sentence), len(words)] for sentence in text)
    return np.fromiter((number for row in rows for number in row), np.int32)


def cluster_words(tokens: Ints, order: Ints, size: int) -> Ints:
    """Each word's cluster, by the exchange algorithm. The boundary has cluster 0 to itself.

    From a random start, each word in `order` moves to where the cluster bigram makes the text likeliest.
    """
    shape = (len(order) + 1,) * 2
    pairs = sparse.csr_array((np.ones(len(tokens), np.int64), (np.roll(tokens, 1), tokens)), shape)
    following, preceding = (
        (table.indptr.astype(np.int64), table.indices.astype(np.int64), table.data)
        for table in (pairs, pairs.T.tocsr())
    )
    clusters = np.append(np.random.default_rng(size).integers(1, size, len(order)), 0)
    joint = np.bincount(np.roll(clusters[tokens], 1) * size + clusters[tokens], minlength=size * size)
    counts = np.arange(min(2 * len(tokens), _TABULATED), dtype=np.float64)
    table = counts * np.log(np.maximum(counts, 1))
    _exchange(clusters, np.tile(order, _PASSES), following, preceding, joint.reshape(size, size), table)
    return clusters


@njit(cache=True)
def _n_log_n(count: int, table: Floats) -> float:
    return table[count] if count < len(table) else count * np.log(count)


@njit(cache=True)
def _count_beside(word: int, neighbours: Neighbours, clusters: Ints, counts: Ints) -> int:
    """Fill in how often each cluster stands beside the word, and return how often the word itself does."""
    first, other, times = neighbours
    counts[:], repeats = 0, 0
    for entry in range(first[word], first[word + 1]):
        if other[entry] == word:
            repeats = times[entry]
        else:
            counts[clusters[other[entry]]] += times[entry]
    return repeats


@njit(cache=True)
def _shift(joint: Ints, cluster: int, after: Ints, before: Ints, repeats: int, sign: int) -> None:
    for other in range(len(joint)):
        joint[cluster, other] += sign * after[other]
        joint[other, cluster] += sign * before[other]
    joint[cluster, cluster] += sign * repeats


@njit(cache=True)
def _add_gains(gains: Floats, rows: Ints, counts: Ints, table: Floats) -> None:
    for other in range(len(counts)):
        if counts[other]:
            for cluster in range(len(gains)):
                held = rows[other, cluster]
                gains[cluster] += _n_log_n(held + counts[other], table) - _n_log_n(held, table)


@njit(cache=True)
def _exchange(
    clusters: Ints, turns: Ints, following: Neighbours, preceding: Neighbours, joint: Ints, table: Floats
) -> None:
    """The likelihood is Σ N(a, b) log N(a, b) − 2 Σ N(a) log N(a), over clusters a and b."""
    size, turned, totals = len(joint), joint.T.copy(), joint.sum(axis=1)
    after, before, gains = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size)
    for word in turns:
        repeats = _count_beside(word, following, clusters, after)
        _count_beside(word, preceding, clusters, before)
        count = after.sum() + repeats
        _shift(joint, clusters[word], after, before, repeats, -1)
        _shift(turned, clusters[word], before, after, repeats, -1)
        totals[clusters[word]] -= count
        for cluster in range(size):
            # `_add_gains` meets the diagonal twice, once from each side.
            own, right, left = joint[cluster, cluster], after[cluster], before[cluster]
            diagonal = _n_log_n(own + right + left + repeats, table) + _n_log_n(own, table)
            diagonal -= _n_log_n(own + right, table) + _n_log_n(own + left, table)
            growth = _n_log_n(totals[cluster] + count, table) - _n_log_n(totals[cluster], table)
            gains[cluster] = diagonal - 2 * growth
        _add_gains(gains, turned, after, table)
        _add_gains(gains, joint, before, table)
        clusters[word] = 1 + np.argmax(gains[1:])
        _shift(joint, clusters[word], after, before, repeats, 1)
        _shift(turned, clusters[word], before, after, repeats, 1)
        totals[clusters[word]] += count


def _trigram(tokens: Ints, clusters: Ints, size: int) -> ClusterTrigram:
    """Interpolated Kneser-Ney with one discount."""
    current = clusters[tokens]
    previous = np.roll(current, 1)
    earlier = np.where(previous == 0, 0, np.roll(current, 2))
    keys, counts = np.unique((earlier * size + previous) * size + current, return_counts=True)
    histories = keys // size
    totals = np.bincount(histories, counts, size * size) + _TINY
    backoff = (_DISCOUNT * np.bincount(histories, minlength=size * size) + _TINY) / totals

    pairs = np.bincount(keys % (size * size), minlength=size * size).reshape(size, size)
    unigram = (pairs > 0).sum(axis=0) / (pairs > 0).sum()
    spare = _DISCOUNT * (pairs > 0).sum(axis=1, keepdims=True) + _TINY
    bigram = (np.maximum(pairs - _DISCOUNT, 0) + spare * unigram) / (pairs.sum(axis=1, keepdims=True) + _TINY)

    uses = np.bincount(tokens, minlength=len(clusters))
    return ClusterTrigram(
        cluster=clusters.astype(np.int32),
        membership=(uses / np.maximum(np.bincount(clusters, uses, size)[clusters], 1)).astype(np.float32),
        keys=keys.astype(np.int32),
        trigram=((counts - _DISCOUNT) / totals[histories]).astype(np.float32),
        backoff=backoff.reshape(size, size).astype(np.float32),
        bigram=bigram.astype(np.float32),
    )
