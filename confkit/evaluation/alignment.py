"""The alignment of a hypothesis with its reference, exactly as NIST's sclite makes it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from confkit.errors import InputError
from confkit.records.arrays import Bools, Ints
from confkit.records.reference import OptionalWord, Token

MAX_CELLS = 4_000_000_000  # reference words × hypothesised words: 1 GB of back-pointers


class Counts(NamedTuple):
    correct: int = 0
    substitutions: int = 0
    insertions: int = 0
    deletions: int = 0

    @property
    def errors(self) -> int:
        return self.substitutions + self.insertions + self.deletions

    @property
    def reference_words(self) -> int:
        return self.correct + self.substitutions + self.deletions

    @property
    def error_rate(self) -> float | None:
        return self.errors / self.reference_words if self.reference_words else None


class Pair(NamedTuple):
    operation: str
    reference: str | None
    hypothesis: str | None


@dataclass(frozen=True, slots=True)
class Alignment:
    """One letter a step: Correct, Substituted, Inserted, Deleted, or an Optional word left out."""

    operations: str
    reference: tuple[str, ...]  # with the best of each set of alternatives
    hypothesis: tuple[str, ...]

    @property
    def counts(self) -> Counts:
        count = self.operations.count
        return Counts(count("C") + count("O"), count("S"), count("I"), count("D"))

    @property
    def correct(self) -> Bools:
        """For each hypothesised word, whether it is right."""
        letters = self.operations.encode().translate(None, b"DO")
        return np.frombuffer(letters, np.uint8) == ord("C")

    @property
    def deletions(self) -> Ints:
        """The number of words deleted before each hypothesised word, and after the last."""
        deleted = np.frombuffer(self.operations.replace("O", "").encode(), np.uint8) == ord("D")
        return np.bincount(np.cumsum(~deleted)[deleted], minlength=len(self.hypothesis) + 1)

    @property
    def pairs(self) -> list[Pair]:
        said, heard = iter(self.reference), iter(self.hypothesis)
        return [
            Pair(step, None if step == "I" else next(said), None if step in "DO" else next(heard))
            for step in self.operations
        ]


def align(reference: Sequence[Token], hypothesis: Sequence[str]) -> Alignment:
    """The cheapest alignment when a substitution costs 4 and an insertion or a deletion 3."""
    from confkit.evaluation import edit_path

    rows = _Rows()
    rows.extend(reference, 0)
    if len(rows.words) * len(hypothesis) > MAX_CELLS:
        raise InputError(
            f"{len(rows.words):,} reference words against {len(hypothesis):,} hypothesised words are too "
            "many to align in one piece; split the reference into segments"
        )
    numbers = {word: number for number, word in enumerate(hypothesis)}
    steps, visited = edit_path.cheapest_path(
        np.array([numbers.get(word, -1) for word in rows.words], np.int32),
        np.frombuffer(bytes(rows.kinds), np.uint8),
        np.array(rows.previous, np.int32),
        np.array([numbers[word] for word in hypothesis], np.int32),
    )
    said = tuple([rows.words[row] for row in visited.tolist()])
    return Alignment(steps.tobytes().decode(), said, tuple(hypothesis))


def total_counts(alignments: Iterable[Alignment]) -> Counts:
    return Counts(*map(sum, zip(*(alignment.counts for alignment in alignments), strict=True)))


def count_errors(
    references: Mapping[str, Sequence[Token]], hypotheses: Mapping[str, Sequence[str]]
) -> Counts:
    """Counts over all the references. An utterance with no hypothesis is all deletions."""
    if strays := sorted(hypotheses.keys() - references.keys()):
        raise InputError(f"{len(strays)} hypotheses have no reference, such as '{strays[0]}'")
    return total_counts(align(words, hypotheses.get(name, ())) for name, words in references.items())


def word_error_rate(
    references: Mapping[str, Sequence[Token]], hypotheses: Mapping[str, Sequence[str]]
) -> float | None:
    """Errors over reference words; None if there are no reference words."""
    return count_errors(references, hypotheses).error_rate


class _Rows:
    """A reference as the rows of the alignment table; `edit_path` explains the kinds."""

    def __init__(self) -> None:
        self.words, self.kinds, self.previous = [""], bytearray(b"^"), [0]

    def extend(self, tokens: Sequence[Token], row: int) -> int:
        """Add rows for tokens that follow `row`, and return the last."""
        for token in tokens:
            if isinstance(token, str):
                row = self._add(token, b"w", row)
            elif isinstance(token, OptionalWord):
                row = self._add(token.text, b"o", row)
            else:
                best = None
                for branch in token.branches:
                    end = self.extend(branch, row) if branch else self._add("", b"@", row)
                    best = end if best is None else self._add("", b"/", best)
                row = row if best is None else best
        return row

    def _add(self, word: str, kind: bytes, previous: int) -> int:
        self.words.append(word)
        self.kinds += kind
        self.previous.append(previous)
        return len(self.words) - 1
