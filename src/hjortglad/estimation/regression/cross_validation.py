"""The leave-one-out bandwidth for (8.4)."""

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from hjortglad._arrays import Floats, blocks
from hjortglad.estimation.regression.starts import Curve

_MOST_ROWS = 2000

# In sds of a covariate. Beyond this the correction is as good as constant.
_WIDEST = 20.0


class LeaveOneOut:
    """The mean squared error of predicting each y from the others, the start refitted too."""

    def __init__(self, x: Floats, y: Floats, start: Curve, shift: float) -> None:
        self._x, self._y = x - x.mean(axis=0), y
        basis, fitted = start.basis(x), start(x)
        fitted = fitted + basis @ (basis.T @ (y - fitted))
        # Row i holds the start at every x, fitted without observation i.
        pull = (y - fitted) / np.maximum(1 - (basis**2).sum(axis=1), 1e-9)
        left_out = fitted + shift - (basis * pull[:, None]) @ basis.T
        # An influential point's absence must not take the start through zero.
        sign, margin = np.sign(fitted + shift), np.abs(fitted + shift) / 2
        left_out = sign * np.maximum(sign * left_out, margin)
        self._votes = left_out.diagonal()[:, None] * (y + shift) / left_out - shift

    def __call__(self, log_h: Floats) -> tuple[float, Floats]:
        """The error and its gradient, for a log bandwidth per covariate."""
        s, n = self._x / np.exp(log_h), self._y.size
        error, gradient = 0.0, np.zeros(log_h.size)
        for rows in blocks(n, n):
            weights = cdist(s[rows], s, "sqeuclidean")
            np.fill_diagonal(weights[:, rows], np.inf)
            weights -= weights.min(axis=1, keepdims=True)
            np.exp(-0.5 * np.minimum(weights, 700, out=weights), out=weights)
            total = weights.sum(axis=1)
            predicted = np.einsum("ij,ij->i", weights, self._votes[rows]) / total
            miss = predicted - self._y[rows]
            error += miss @ miss
            weights *= self._votes[rows] - predicted[:, None]
            gradient += (2 * miss / total) @ (weights @ s**2 - 2 * s[rows] * (weights @ s))
        return error / n, gradient / n


def cross_validated(x: Floats, y: Floats, start: Curve, shift: float) -> Floats:
    """A bandwidth per covariate: a scan of a common multiplier, then a descent in all."""
    n, d = x.shape
    if n < 3:
        raise ValueError("bandwidth='cv' needs at least three observations")
    rows = np.arange(n)
    if n > _MOST_ROWS:
        rows = np.lexsort((y, *x.T))[np.linspace(0, n - 1, _MOST_ROWS).round().astype(np.intp)]
    criterion = LeaveOneOut(x[rows], y[rows], start, shift)
    sds = x.std(axis=0)
    quartile_scale = np.ptp(np.quantile(x, [0.25, 0.75], axis=0), axis=0) / 1.349
    scales = np.where(quartile_scale > 0, np.minimum(sds, quartile_scale), sds)
    low, high = np.log(0.5 * scales * rows.size ** (-1 / d)), np.log(_WIDEST * sds)
    scan = np.linspace(low, high, 16)
    errors = np.array([criterion(log_h)[0] for log_h in scan])
    # Where the start is exact, errors differ by rounding alone: take the smoothest.
    if errors[-1] <= 1e-24 * np.mean(y**2):
        return np.exp(high)
    least = errors.min()

    def relative(log_h: Floats) -> tuple[float, Floats]:
        error, gradient = criterion(log_h)
        return 100 * error / (least or 1), 100 * gradient / (least or 1)

    best = minimize(
        relative,
        scan[errors.argmin()],
        jac=True,
        bounds=list(zip(low, high, strict=True)),
        options={"ftol": 1e-8, "gtol": 1e-3},
    )
    return np.exp(best.x) * (rows.size / n) ** (1 / (d + 4))
