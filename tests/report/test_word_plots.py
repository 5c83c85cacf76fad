import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from confkit.report.word_plots import word_plots_section


def curves(scores, labels):
    section = word_plots_section({"ours": (np.array(scores, float), np.array(labels, bool))})
    return {plot.name.removeprefix("words_"): plot.curves for plot in section.plots}


def test_the_thinned_roc_keeps_its_area():
    rng = np.random.default_rng(0)
    scores = rng.beta(4, 1, 20000)
    labels = rng.random(20000) < scores
    (roc,) = curves(scores, labels)["roc"]
    assert len(roc.x) <= 200
    assert np.trapezoid(roc.y, roc.x) == pytest.approx(roc_auc_score(labels, scores), abs=1e-3)


def test_curves_worked_on_paper():
    # Five words at 0.25, of which one is right; ten at 0.95, of which nine are; and one right word at 0.55.
    found = curves([0.25] * 5 + [0.95] * 10 + [0.55], [1, 0, 0, 0, 0] + [1] * 9 + [0, 1])
    assert (found["reliability"][0].x, found["reliability"][0].y) == ((0.25, 0.95), (0.2, 0.9))
    assert found["rejection"][0].x == (0, 5 / 16, 6 / 16)
    assert found["rejection"][0].y == pytest.approx((5 / 16, 1 / 11, 1 / 10), abs=1e-5)
    assert found["rejection_decisions"][0].y == (5 / 16, 2 / 16, 3 / 16)
    right, wrong = found["distribution"]
    assert (right.y[0], right.y[-1], wrong.y[0], wrong.y[-1]) == pytest.approx(
        (1 / 11, 9 / 11, 0.8, 0.2), abs=1e-5
    )


def test_only_what_is_defined_is_plotted():
    assert curves([], []) == {}
    assert set(curves([1.0] * 6, [1] * 6)) == {"reliability", "distribution"}
    assert "reliability" not in curves([-300, -200, -100] * 5, [0, 1, 1] * 5)
