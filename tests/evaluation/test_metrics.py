from math import log, log2, sqrt

import numpy as np
import pytest
from sklearn import metrics as oracle

from confkit.evaluation import curves, decisions, metrics
from confkit.evaluation.bootstrap import Bootstrap
from confkit.evaluation.tally import Metric

METRICS = [value for value in vars(metrics).values() if isinstance(value, Metric)]
# The ROC curve runs through (0, 0.5), (0.25, 0.5), (0.25, 0.75), (0.5, 0.75), (0.5, 1) and (1, 1).
SCORES = [0.95, 0.85, 0.75, 0.65, 0.45, 0.35, 0.25, 0.15]
LABELS = [True, True, False, True, False, True, False, False]


def calibrated_sample(size, decimals, seed=0):
    rng = np.random.default_rng(seed)
    scores = rng.uniform(0.01, 0.99, size).round(decimals)
    return scores, rng.random(size) < scores


@pytest.mark.parametrize("decimals", [2, 9])
def test_against_scikit_learn(decimals):
    scores, labels = calibrated_sample(600, decimals)
    assert metrics.auc(scores, labels) == pytest.approx(oracle.roc_auc_score(labels, scores))
    precision = oracle.average_precision_score(~labels, -scores)
    assert metrics.error_average_precision(scores, labels) == pytest.approx(precision)
    prior = oracle.log_loss(labels, np.full(600, labels.mean()))
    assert metrics.nce(scores, labels) == pytest.approx(1 - oracle.log_loss(labels, scores) / prior)
    false_alarm, detection, _ = oracle.roc_curve(labels, scores, drop_intermediate=False)
    assert np.allclose(curves.roc(scores, labels)[:2], [false_alarm, detection])
    assert np.allclose(curves.det(scores, labels), [false_alarm, 1 - detection])
    bits = oracle.mutual_info_score(labels, scores >= 0.4) / log(2)
    assert decisions.decide(scores, labels, 0.4).mutual_information == pytest.approx(bits)


def test_values_worked_on_paper():
    assert metrics.figure_of_merit(SCORES, LABELS, 0.5) == pytest.approx((0.25 * 0.25 + 0.5 * 0.5) / 0.5)
    assert metrics.figure_of_merit([1, 1], [True, False], detection=0.8) == pytest.approx(0.1)  # chance
    assert metrics.equal_error_rate(SCORES, LABELS) == pytest.approx(0.25)
    assert metrics.equal_error_rate([1, 1], [True, False]) == pytest.approx(0.5)
    assert metrics.ece(SCORES, LABELS, bins=2) == pytest.approx((0.2 + 0.2) / 8)
    assert metrics.unconditional_error_rate(SCORES, LABELS, threshold=0.75) == 3 / 8
    assert metrics.minimum_error_rate(SCORES, LABELS) == 2 / 8
    assert metrics.error_reduction(SCORES, LABELS, threshold=0.5) == 0.5
    assert np.allclose(curves.reliability(SCORES, LABELS, 2), [[0.3, 0.8], [0.25, 0.75], [4, 4]])


def test_distances_between_histograms_of_three_to_one():
    assert metrics.kolmogorov_distance(SCORES, LABELS, bins=2) == pytest.approx(-0.5)
    assert metrics.bhattacharyya_distance(SCORES, LABELS, bins=2) == pytest.approx(2 * sqrt(3 / 16))
    assert metrics.symmetric_kl_distance(SCORES, LABELS, bins=2) == pytest.approx(2 * 0.4 * log(0.7 / 0.3))


def test_decisions():
    table = decisions.decide(SCORES, LABELS, 0.8)
    assert (table.type_one_error, table.type_two_error, table.precision, table.rejected) == (0.5, 0, 1, 0.75)
    action = -0.25 * log2(0.25) - 0.75 * log2(0.75)
    assert table.efficiency == pytest.approx((action - 0.5) / action)
    assert decisions.decide(SCORES, LABELS, 0).efficiency is None


def test_thresholds():
    assert decisions.threshold_for_minimum_error(SCORES, LABELS) == pytest.approx(0.3)
    assert decisions.threshold_for_precision(SCORES, LABELS, 0.75) == pytest.approx(0.55)
    assert decisions.threshold_for_precision([2, 1], [False, True], 0.9) is None
    assert decisions.threshold_for_false_rejection(SCORES, LABELS, 0.25) == pytest.approx(0.55)


def test_the_rejection_curve_agrees_with_deciding_at_each_threshold():
    scores, labels = calibrated_sample(80, 2)
    curve = curves.rejection(scores, labels)
    for point, threshold in list(enumerate(curve.thresholds))[1:-1]:
        table = decisions.decide(scores, labels, threshold)
        for name in curve._fields[:-1]:
            assert getattr(curve, name)[point] == pytest.approx(getattr(table, name))


@pytest.mark.parametrize("labels", [[], [True, True], [False, False]])
def test_undefined_figures_are_none(labels):
    scores = [0.2, 0.9][: len(labels)]
    for metric in (metrics.auc, metrics.nce, metrics.equal_error_rate, metrics.symmetric_kl_distance):
        assert metric(scores, labels) is None
    assert all(
        value is None or np.isfinite(value) for value in (metric(scores, labels) for metric in METRICS)
    )
    assert curves.roc(scores, labels) is curves.rejection(scores, labels) is None


@pytest.mark.parametrize("groups", [20, 1500])
def test_intervals_match_a_plain_bootstrap(groups):
    scores, labels = calibrated_sample(3000, 9)
    members = np.arange(3000).reshape(groups, -1)
    sample = Bootstrap(np.arange(3000) // members.shape[1]).sample(scores, labels)
    rng = np.random.default_rng(1)
    draws = [members[rng.integers(groups, size=groups)].ravel() for _ in range(300)]
    for metric in (metrics.auc, metrics.nce, metrics.equal_error_rate):
        plain = [metric(scores[rows], labels[rows]) for rows in draws]
        estimate = sample.estimate(metric)
        assert estimate.value == metric(scores, labels)
        assert estimate.interval == pytest.approx(np.quantile(plain, [0.025, 0.975]), abs=0.6 * np.std(plain))


def test_pairing_finds_a_gain_that_separate_intervals_hide():
    errors = np.arange(20) * 4 + 10
    bootstrap = Bootstrap(range(20))
    worse, better = bootstrap.ratio(errors, [100] * 20), bootstrap.ratio(errors - 1, [100] * 20)
    assert better.high > worse.low
    assert (better - worse).interval == pytest.approx((-0.01, -0.01))


def test_one_group_gives_a_value_and_no_interval():
    estimate = Bootstrap(["only"] * 8).estimate(metrics.auc, SCORES, LABELS)
    assert (estimate.value, estimate.interval) == (13 / 16, None)
