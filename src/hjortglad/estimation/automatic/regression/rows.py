"""The distinct rows of a regression, and how much of each is left out to predict it."""

from typing import NamedTuple

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.numerics.atoms import Indices

# Equal rows are copies if the odds of equal responses at one x are this multiple of those between
# neighbouring x.
_ODDS_OF_COPIES = 3.0


class Rows(NamedTuple):
    """In ascending order of x. `leaving` is all of a row's weight, or one observation's."""

    x: Floats
    y: Floats
    weights: Floats
    leaving: Floats


def distinct_rows(x: Floats, y: Floats, weights: Floats) -> Rows:
    """Copies would predict each other, and drive the bandwidth to zero, so they leave together.

    Rows that are equal by chance, as a yes or no at a whole age is, leave one at a time.
    """
    order = np.argsort(x[:, 0])
    if not np.diff(x[order, 0]).all():
        order = np.lexsort((y, *x.T[::-1]))
    x, y, weights = x[order], y[order], weights[order]
    new_site = np.append(True, (x[1:] != x[:-1]).any(axis=1))
    first = np.flatnonzero(new_site | np.append(True, y[1:] != y[:-1]))
    if first.size == y.size:
        return Rows(x, y, weights, weights)
    counts, totals = np.diff(first, append=y.size) * 1.0, np.add.reduceat(weights, first)
    copies = _are_copies(np.cumsum(new_site)[first] - 1, y[first], counts)
    return Rows(x[first], y[first], totals, totals if copies else totals / counts)


def _are_copies(sites: Indices, y: Floats, counts: Floats) -> bool:
    sizes = np.bincount(sites, counts)
    equal = counts @ (counts - 1)
    unequal = sizes @ (sizes - 1) - equal
    order = np.lexsort((sites, y))
    beside = (np.diff(y[order]) == 0) & (np.diff(sites[order]) == 1)
    equal_beside = (counts[order][1:] * counts[order][:-1]) @ beside
    unequal_beside = sizes[1:] @ sizes[:-1] - equal_beside
    return bool(equal * unequal_beside >= _ODDS_OF_COPIES * equal_beside * unequal)
