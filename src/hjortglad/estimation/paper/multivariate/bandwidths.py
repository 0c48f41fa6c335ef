"""Rules for the single bandwidth that smooths sphered data in every direction (Section 7B)."""

from collections import Counter
from itertools import combinations_with_replacement
from math import factorial, prod

import numpy as np
from numpy.polynomial.hermite_e import hermevander

from hjortglad._arrays import Floats, blocks
from hjortglad.estimation.paper.multivariate.gaussians import Gaussians
from hjortglad.numerics.kernels import Kernel

# The cap on h: the best h for a normal start on normal data (Section 8D), in any dimension.
LARGEST = 0.5**0.5
# The factor on the normal reference rule for a mixture start; it was found by simulation.
_GAIN_OF_A_MIXTURE = 1.1


def hermite_bandwidth(y: Floats, weights: Floats, n: float) -> float:
    """The Hermite plug-in h of Section 7B; for d = 1, it is the robust Hermite rule (6.3).

    The sum has all terms of total order up to 3, so rotating the sphered axes does not change it.
    """
    d = y.shape[1]
    indices = [
        Counter(axes)
        for order in range(4)
        for axes in combinations_with_replacement(range(d), order)
    ]
    sums = np.zeros(len(indices))
    for rows in blocks(len(y)):
        hermite = np.ascontiguousarray(hermevander(np.sqrt(2) * y[rows], 5).T)
        damped = weights[rows] * 2 ** (d / 2) * np.exp(-0.5 * (y[rows] ** 2).sum(axis=1))
        all_second = hermite[2].sum(axis=0)
        for position, index in enumerate(indices):
            # The sum, over the axes, of the product with that axis's order raised by two.
            product, raised = 1.0, all_second - sum(hermite[2, axis] for axis in index)
            for axis, j in index.items():
                raised = raised * hermite[j, axis] + product * hermite[j + 2, axis]
                product = product * hermite[j, axis]
            sums[position] += damped @ raised
    total = sums**2 @ [1 / prod(map(factorial, index.values())) for index in indices]
    return float((d / (4 * total * n)) ** (1 / (d + 4))) if total > 0 else np.inf


def normal_reference(d: int, n: float) -> float:
    """The ordinary kernel estimator's AMISE-optimal bandwidth for standard multinormal data."""
    return float((4 / ((d + 2) * n)) ** (1 / (d + 4)))


def mixture_bandwidth(mixture: Gaussians, n: float) -> float:
    """The normal reference rule for a typical component, a little widened."""
    d = mixture.means.shape[1]
    typical_sd = np.exp(mixture.weights @ np.linalg.slogdet(mixture.covariances)[1] / (2 * d))
    return float(typical_sd * min(LARGEST, _GAIN_OF_A_MIXTURE * normal_reference(d, n)))


def for_kernel(h: float, kernel: Kernel, d: int) -> float:
    """Convert a bandwidth for the Gaussian kernel to the equivalent for a product of `kernel`."""
    return float(h * kernel.gaussian_equivalent ** (5 * d / (d + 4)))
