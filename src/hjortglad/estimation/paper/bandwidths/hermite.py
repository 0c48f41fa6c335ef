"""R_new of a sample's Hermite expansion about a normal: the statistics in (6.2) and (6.3)."""

import numpy as np
from numpy.polynomial.hermite_e import hermevander

from hjortglad._arrays import Floats
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.starts.normal import Normal
from hjortglad.theory.hermite import HermiteExpansion

_ORDER = 5
_STEP = 1e-5  # of the central differences in the normal's mean and log sd


def hermite_roughness(
    sample: Sample, normal: Normal, robust: bool, debiased: bool = False
) -> float:
    """(4.5) with the estimated γ_j or, if `robust`, (4.7) with the δ_j, in the normal's units.

    The roughness is a quadratic form in the coefficients, so their sampling covariance inflates
    it. If `debiased`, that is deducted, as 6A recommends, and the result can be negative.
    """

    def terms(x: Floats, shift: float = 0.0, stretch: float = 0.0) -> Floats:
        """The coefficients' summands, a row for each order."""
        y = ((x - normal.mean) / normal.sd - shift) / np.exp(stretch)
        if robust:
            return hermevander(np.sqrt(2) * y, _ORDER).T * (np.sqrt(2) * np.exp(-y * y / 2))
        return hermevander(y, _ORDER).T

    def roughness(coefficients: Floats) -> float:
        series = coefficients if robust else [1, 0, 0, *coefficients[3:]]
        return HermiteExpansion(series, robust=robust).roughness()

    coefficients = sample.average(terms)
    if not debiased:
        return roughness(coefficients)

    def slopes(x: Floats) -> Floats:
        return np.array([terms(x, *step) - terms(x, *-step) for step in _STEP * np.eye(2)])

    sensitivity = sample.average(slopes).T / (2 * _STEP)

    def products(x: Floats) -> Floats:
        """An observation moves the coefficients directly, and through the fitted normal."""
        effect = terms(x) - coefficients[:, None]
        if not normal.fixed:
            effect += sensitivity @ normal.influence(x).T
        return effect[:, None] * effect

    variances, axes = np.linalg.eigh(sample.average(products) / (sample.n - 1))
    return roughness(coefficients) - float(variances @ [roughness(axis) for axis in axes.T])
