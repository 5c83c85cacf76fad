"""All that a recogniser, ours or anyone's, tells about one utterance."""

from dataclasses import dataclass

from confkit.records.arrays import Floats
from confkit.records.lattice import Lattice
from confkit.records.transcript import Hypothesis


@dataclass(frozen=True, eq=False)
class Landmarks:
    """What holds at each landmark, whatever the hypothesis."""

    times: Floats
    catch_all: Floats  # log p(x)
    best_log_likelihood: Floats  # the highest log p(x | class)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Timed words, and optionally an N-best list, a lattice and acoustic detail."""

    id: str
    hypotheses: tuple[Hypothesis, ...]  # best first, at least one, with distinct word strings
    speaker: str | None = None
    duration: float | None = None
    lattice: Lattice | None = None
    landmarks: Landmarks | None = None
    adaptation_seconds: float | None = None  # how much of this speaker the recogniser adapted on

    @property
    def best(self) -> Hypothesis:
        return self.hypotheses[0]
