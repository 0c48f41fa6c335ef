"""A sum of many Gaussian bumps in the plane, by a convolution on a lattice."""

from itertools import product

import numpy as np

from hjortglad._arrays import Floats

# In bandwidths. The error falls with the fourth power of the step, and is here about 1e-4.
_STEP, _RADIUS = 0.3, 11.0
_REACH = int(_RADIUS / _STEP)
# A cubic B-spline has this variance, in steps squared, wherever it is centred.
_SPLINE_VARIANCE = 1 / 3


def lattice_cost(centres: Floats) -> float:
    """The work of `lattice_sum`, in terms of the exact sum."""
    cells = np.prod(np.ptp(centres, axis=0) / _STEP + 2 * _REACH)
    return float(cells * _REACH + 50 * len(centres))


def lattice_sum(centres: Floats, masses: Floats, s: Floats) -> Floats:
    """The sum of masses times the standard normal density at s - centre.

    Splines carry the masses to the lattice and the result from it, and the convolution adds the
    variance that is still missing. No weight is negative, so small values keep their digits.
    """
    from scipy import ndimage  # slow to import, and most fits do without it

    origin = centres.min(axis=0) - (_REACH + 2) * _STEP
    cell, u = np.divmod((centres - origin).T / _STEP, 1)
    rows, columns = cell.max(axis=1).astype(np.intp) + _REACH + 4
    index = (cell[0] * columns + cell[1]).astype(np.intp)
    shares = [(1 - u) ** 3, 4 + u * u * (3 * u - 6), 4 - (1 - u) ** 2 * (3 + 3 * u), u**3]
    lattice = np.zeros(rows * columns)
    for i, j in product(range(4), repeat=2):
        np.add.at(lattice, index + (i - 1) * columns + j - 1, masses * shares[i][0] * shares[j][1])
    width = np.sqrt(_STEP**-2 - 2 * _SPLINE_VARIANCE)
    smooth = ndimage.gaussian_filter(
        lattice.reshape(rows, columns), width, mode="constant", radius=_REACH
    )
    found = ndimage.map_coordinates(smooth, (s - origin).T / _STEP, order=3, prefilter=False)
    return found / (6 * _STEP) ** 2
