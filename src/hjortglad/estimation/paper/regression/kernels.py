"""Averages of the observations' values under a Gaussian kernel at each of some points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from hjortglad._arrays import Floats, blocks, nearest_in
from hjortglad.mixtures.standard_normal import SQRT_2PI
from hjortglad.numerics.atoms import Atoms
from hjortglad.numerics.kernel_sums import log_kernel_sum
from hjortglad.numerics.kernels import GAUSSIAN
from hjortglad.numerics.product_sums import KernelSum

# On one covariate, more terms than this are summed in logs, in linear time.
_FEW_TERMS = 2e6
# In bandwidths. Farther out the logs lose their digits, and the nearest rows have all the weight.
_FARTHEST = 1e4


@dataclass(frozen=True, eq=False)
class Kernels:
    """Row i has a share of the kernel at t in proportion to w_i K((t - x_i) @ scaling)."""

    x: Floats
    weights: Floats
    scaling: Floats

    def means(self, values: Floats, t: Floats, power: int = 1) -> Floats:
        """The sum of each column of values times the rows' shares, raised to a power."""
        s = (t - self.x[0]) @ self.scaling
        if s.shape[1] == 1 and len(s) * len(self.x) > _FEW_TERMS:
            return self._means_on_the_line(values[self._order], s[:, 0], power)
        result, log_weights = np.empty((len(s), values.shape[1])), np.log(self.weights)
        for rows in blocks(len(s), len(self.x)):
            squares = cdist(s[rows], self._scaled, "sqeuclidean").clip(max=1e300)
            # Relative to the nearest observation's, the shares cannot all underflow.
            shares = np.exp(0.5 * (squares.min(axis=1, keepdims=True) - squares) + log_weights)
            shares /= shares.sum(axis=1, keepdims=True)
            result[rows] = shares**power @ values
        return result

    def own_shares(self) -> Floats:
        """Each row's share of the kernel at its own x."""
        if self.x.shape[1] > 1:
            return self.weights / np.exp(
                KernelSum(self._scaled, np.log(self.weights)).log_values(self._scaled)
                + self.x.shape[1] * np.log(SQRT_2PI)
            )
        atoms = Atoms(self._line, np.log(self.weights[self._order]))
        return (
            self.weights / np.exp(log_kernel_sum(atoms, self._scaled[:, 0], GAUSSIAN, 1)) / SQRT_2PI
        )

    def count_beyond(self, t: Floats, bandwidths: float) -> int:
        """How many of the points are farther than that from all the rows."""
        s = (t - self.x[0]) @ self.scaling
        if s.shape[1] == 1:
            line = np.sort(s[:, 0])
            return int(np.sum(np.abs(self._nearest(line) - line) > bandwidths))
        found = self._tree.query(s.clip(-1e150, 1e150), distance_upper_bound=bandwidths)[0]
        return int(np.isinf(found).sum())

    def _means_on_the_line(self, values: Floats, s: Floats, power: int) -> Floats:
        s, places = np.unique(s, return_inverse=True)
        nearest = self._nearest(s)
        s = np.clip(s, nearest - _FARTHEST, nearest + _FARTHEST)

        def log_sum(log_masses: Floats, power: int) -> Floats:
            atoms, h = Atoms(self._line, log_masses), power**-0.5
            return log_kernel_sum(atoms, s, GAUSSIAN, h) + np.log(SQRT_2PI * h)

        log_weights = np.log(self.weights[self._order])
        log_total = log_sum(log_weights, 1)

        def mean(positive: Floats) -> Floats:
            logs = log_sum(power * log_weights + np.log(positive), power)
            return np.exp(logs - power * log_total)

        ones = 1.0 if power == 1 else mean(np.ones(len(values)))
        # Logs need positive values, so each column is lifted and then lowered.
        lifts = np.ptp(values, axis=0) / 100 - values.min(axis=0)
        columns = [
            mean(np.maximum(v + lift, 1e-300)) - lift * ones
            for v, lift in zip(values.T, lifts, strict=True)
        ]
        return np.column_stack(columns)[places]

    def _nearest(self, s: Floats) -> Floats:
        return self._line[nearest_in(self._line, s)]

    @cached_property
    def _scaled(self) -> Floats:
        return (self.x - self.x[0]) @ self.scaling

    @cached_property
    def _order(self) -> np.ndarray:
        return np.argsort(self._scaled[:, 0])

    @cached_property
    def _line(self) -> Floats:
        return self._scaled[self._order, 0]

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._scaled)
