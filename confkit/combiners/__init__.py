"""Combiners: scikit-learn-style estimators that turn many measures into one score."""

from confkit.combiners.base import Combiner
from confkit.combiners.linear import FLDA, Logistic, MinimumError
from confkit.combiners.mixtures import MixtureRatio
from confkit.combiners.neural import MLP, SmallNetwork
from confkit.combiners.selection import CrossValidated, out_of_fold
from confkit.combiners.storage import load_combiner, save_combiner
from confkit.combiners.trees import BoostedTrees

__all__ = [
    "FLDA",
    "MLP",
    "BoostedTrees",
    "Combiner",
    "CrossValidated",
    "Logistic",
    "MinimumError",
    "MixtureRatio",
    "SmallNetwork",
    "load_combiner",
    "out_of_fold",
    "save_combiner",
]
