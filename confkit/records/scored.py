"""What the confidence model says about one utterance."""

from dataclasses import dataclass

from confkit.records.transcript import Word


@dataclass(frozen=True)
class Scored:
    """The best hypothesis, with calibrated probabilities."""

    id: str
    words: tuple[Word, ...]  # each with the probability that it is correct
    usable: float  # that the utterance is worth acting on, by the rule of Hazen et al.
    error_free: float  # that it has no error at all
    deletions: tuple[float, ...]  # that a word is missing before each word, and after the last
    duration: float | None = None

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)
