"""Lab 2: a measure that plugs in with --set measures.files=THIS_FILE."""

from confkit import measure


@measure("word", needs="landmarks")
def misfit_share(view):
    """The share of the word's landmarks at which the catch-all model fits better than the word's class."""
    misfits = view.path.log_likelihood < view.landmarks.catch_all
    spans = ((word.phones[0].first_landmark, word.phones[-1].last_landmark) for word in view.words)
    return [misfits[first : last + 1].mean() for first, last in spans]
