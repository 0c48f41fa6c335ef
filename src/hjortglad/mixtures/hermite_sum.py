"""Sums of normal densities times Hermite polynomials, such as the bias factors f″ and f0 r″."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.hermite_e import hermeval
from scipy.special import eval_hermitenorm, ndtr

from hjortglad._arrays import Floats, blockwise
from hjortglad.mixtures.standard_normal import phi

# z is clipped to ± this, where phi has already underflowed to 0, to avoid 0 * inf in the series.
_LARGEST_Z = 40.0


@dataclass(frozen=True)
class HermiteSum:
    """g(x) = sum over i, r of coefficients[r, i] H_r(z_i) phi(z_i) / sds[i].

    Here z_i = (x - means[i]) / sds[i], and H_r is the paper's Hermite polynomial.
    """

    means: Floats
    sds: Floats
    coefficients: Floats

    def __call__(self, x: Floats) -> Floats:
        def values(block: Floats) -> Floats:
            z = self._standardize(block)
            return (1 / self.sds) @ (_series(z, self.coefficients) * phi(z))

        return blockwise(values, x, self.sds.size)

    def derivative(self) -> "HermiteSum":
        """The derivative g', by the identity (H_r phi)' = -H_(r+1) phi."""
        shifted = np.vstack([np.zeros_like(self.sds), -self.coefficients / self.sds])
        return replace(self, coefficients=shifted)

    def antiderivative(self, x: Floats) -> Floats:
        """The integral of g from minus infinity to x."""

        def values(block: Floats) -> Floats:
            z = self._standardize(block)
            higher = _series(z, self.coefficients[1:]) * phi(z)
            return self.coefficients[0] @ ndtr(z) - higher.sum(axis=0)

        return blockwise(values, x, self.sds.size)

    def square_integral_terms(self) -> Floats:
        """Terms that add up to ∫g², from the integrals A^(r,s) of Appendix I."""
        spread = np.hypot.outer(self.sds, self.sds)
        delta = np.clip((self.means - self.means[:, None]) / spread, -_LARGEST_Z, _LARGEST_Z)
        share = self.sds[:, None] / spread
        scaled = [row[:, None] * share**r for r, row in enumerate(self.coefficients)]
        overlap = phi(delta) / spread
        return np.array(
            [
                (-1) ** s * left * right.T * eval_hermitenorm(r + s, delta) * overlap
                for r, left in enumerate(scaled)
                for s, right in enumerate(scaled)
            ]
        )

    def _standardize(self, x: Floats) -> Floats:
        return np.clip((x - self.means[:, None]) / self.sds[:, None], -_LARGEST_Z, _LARGEST_Z)


def _series(z: Floats, coefficients: Floats) -> Floats:
    return np.asarray(hermeval(z, coefficients[:, :, None], tensor=False))
