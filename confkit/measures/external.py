"""Measures for other recognisers' output: their own scores, and how ours sees their words."""

import numpy as np

from confkit.measures.context import neighbours
from confkit.measures.definition import measure
from confkit.measures.posteriors import logit
from confkit.measures.view import View
from confkit.records.arrays import Floats

Columns = tuple[Floats, ...]

# What their lattice or N-best list says, once ours has taken its place in the evidence.
THEIR_COLUMNS = (
    "posterior_mean_logit",
    "flat_logit",
    "lattice_entropy",
    "log_density",
    "graph_purity",
    "nbest_purity",
)


def _scores(view: View) -> Floats:
    return np.clip(np.array([word.confidence for word in view.words], np.float64), 0, 1)


@measure("word", "own_score own_logit", needs="confidence")
def own_score(view: View) -> Columns:
    """The recogniser's own confidence, and its log odds."""
    return _scores(view), logit(_scores(view))


@measure("word", "previous_own next_own local_own", needs="confidence")
def neighbours_own_scores(view: View) -> Columns:
    """That of the previous and next word (1 at an end), and the mean within two words."""
    return neighbours(_scores(view), 1.0)


@measure("utterance", "own_mean own_min", needs="confidence")
def own_summary(view: View) -> tuple[float, float]:
    """The mean and the least of the recogniser's own confidences."""
    return np.nanmean(_scores(view)), np.nanmin(_scores(view))


def _first_opinion(view: View) -> View:
    assert view.evidence.first_opinion is not None
    return view.measures.view(view.evidence.first_opinion)


@measure("word", [f"their_{name}" for name in THEIR_COLUMNS], needs="first_opinion")
def their_rivals(view: View) -> list[Floats]:
    """Posteriors, entropy, density and purity in the other recogniser's own lattice or N-best list."""
    return list(view.once(_first_opinion).columns("word", THEIR_COLUMNS).values())


@measure("word", "boundary_shift their_letter_duration", needs="first_opinion times")
def their_times(view: View) -> Columns:
    """How far our alignment moves the word's ends, and the log of its own duration for each letter."""
    theirs = view.once(_first_opinion)
    shift = np.abs(view.starts - theirs.starts) + np.abs(view.ends - theirs.ends)
    return shift, theirs.column("word", "log_letter_duration")
