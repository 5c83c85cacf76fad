"""The catch-all model p(x), and its reduction by merging Gaussians (Kamppari 1999, chapter 5)."""

import math

import numpy as np
from numba import njit

from confkit.acoustic.mixtures import Mixtures
from confkit.records.arrays import Floats

LEADING = 8  # dimensions tried first: they alone rule out most pairs

Gaussians = tuple[Floats, Floats, Floats, Floats]  # means, variances, weights, log determinants


def pool(mixtures: Mixtures, log_priors: Floats) -> Mixtures:
    """Every class's Gaussians as one mixture (Kamppari 5.1)."""
    weights = mixtures.weights * np.repeat(np.exp(log_priors), mixtures.sizes)
    return Mixtures(mixtures.means, mixtures.variances, weights, np.array([0, len(weights)]))


def reduced_size(size: int, reduction: float) -> int:
    """How many Gaussians are left when a share of them is merged away."""
    return max(round(size * (1 - reduction)), 1)


def reduce(catch_all: Mixtures, size: int) -> Mixtures:
    """Merge the closest pair, by weighted Bhattacharyya distance, until `size` Gaussians are left."""
    means, variances, weights = (
        values.astype(np.float64, order="C")
        for values in (catch_all.means, catch_all.variances, catch_all.weights)
    )
    kept = _merge((means, variances, weights, np.log(variances).sum(axis=1)), size)
    return Mixtures(means[kept], variances[kept], weights[kept], np.array([0, kept.sum()]))


@njit(cache=True, fastmath={"reassoc", "contract", "arcp"}, error_model="numpy", inline="always")
def _distance(gaussians: Gaussians, one: int, other: int, bound: float) -> float:
    """Kamppari 5.5-5.7. Any distance of `bound` or more may be given as infinity."""
    means, variances, weights, log_determinants = gaussians
    ratio = weights[one] / weights[other]
    scale, dimensions, apart = math.sqrt((ratio + 1 / ratio) / 2), means.shape[1], 0.0
    for axis in range(min(LEADING, dimensions)):
        apart += (means[one, axis] - means[other, axis]) ** 2 / (
            variances[one, axis] + variances[other, axis]
        )
    if scale * apart / 4 >= bound:
        return np.inf
    apart, determinant = 0.0, 1.0
    for axis in range(dimensions):
        summed = variances[one, axis] + variances[other, axis]
        apart += (means[one, axis] - means[other, axis]) ** 2 / summed
        determinant *= summed / 2
    shape = math.log(determinant) - (log_determinants[one] + log_determinants[other]) / 2
    return scale * (apart / 4 + shape / 2)


@njit(cache=True, fastmath={"reassoc", "contract", "arcp"}, error_model="numpy")
def _nearest_above(gaussians: Gaussians, alive: Floats, one: int) -> tuple[int, float]:
    nearest, least = -1, np.inf
    for other in range(one + 1, len(alive)):
        if alive[other]:
            distance = _distance(gaussians, one, other, least)
            if distance < least:
                nearest, least = other, distance
    return nearest, least


@njit(cache=True, fastmath={"reassoc", "contract", "arcp"}, error_model="numpy")
def _merge(gaussians: Gaussians, size: int) -> Floats:
    """Merge in place, and return which rows are left.

    Each row remembers its nearest later row. When that one changes, the old distance stays as a lower
    bound, and is looked at again only if it comes to be the least of all.
    """
    means, variances, weights, log_determinants = gaussians
    count = len(weights)
    alive, stale = np.ones(count, np.bool_), np.ones(count, np.bool_)
    nearest, least = np.full(count, -1), np.full(count, -1.0)
    while count > size:
        low = np.argmin(least)
        if stale[low]:
            nearest[low], least[low] = _nearest_above(gaussians, alive, low)
            stale[low] = False
            continue
        high = nearest[low]
        share = weights[low] / (weights[low] + weights[high])  # moment matching, Kamppari 5.8-5.10
        apart = means[low] - means[high]
        variances[high] += share * (variances[low] - variances[high]) + share * (1 - share) * apart**2
        means[high] += share * apart
        weights[high] += weights[low]
        log_determinants[high] = np.log(variances[high]).sum()
        alive[low], least[low], count = False, np.inf, count - 1
        for row in range(high):
            if alive[row]:
                distance = _distance(gaussians, row, high, least[row])
                if distance < least[row]:
                    nearest[row], least[row], stale[row] = high, distance, False
                elif nearest[row] == low or nearest[row] == high:
                    stale[row] = True
        nearest[high], least[high] = _nearest_above(gaussians, alive, high)
        stale[high] = False
    return alive
