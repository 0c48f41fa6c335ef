"""The local linear fit with a cross-validated bandwidth: the usual rival of (8.4)."""

import numpy as np
from scipy.optimize import minimize

from hjortglad._arrays import Floats
from hjortglad.mixtures.standard_normal import phi

# Where few rows are near and all lie to one side, the plain fit's variance has no bound.
_RIDGE = 0.35


def local_linear(
    x: Floats, y: Floats, t: Floats, h: Floats, leave_out: bool = False, ridge: float = _RIDGE
) -> Floats:
    """With a Gaussian product kernel. `leave_out` predicts each row of t = x from the others.

    The ridge damps the slope in proportion to how far it must reach, over the kernel's total.
    """
    u = (x - t[:, None]) / h
    squares = (u * u).sum(axis=2)
    if leave_out:
        np.fill_diagonal(squares, np.inf)
    nearest = squares.min(axis=1, keepdims=True)
    shares = np.exp(0.5 * np.maximum(nearest - squares, -700))
    totals = shares.sum(axis=1, keepdims=True)
    shares /= totals
    centres = shares[:, None] @ u
    u -= centres
    weighted = u.transpose(0, 2, 1) * shares[:, None]
    # In the units in which the rows have sd 1 at most, so that a huge bandwidth gives a plane.
    units = np.minimum(x.std(axis=0) / h, 1)
    damping = (
        ridge * np.abs(centres) * units / (totals * phi(np.sqrt(nearest.clip(max=900))))[:, None]
    )
    scatter = weighted @ u + np.eye(h.size) * (damping + 1e-9 * units**2)
    return shares @ y - (centres @ np.linalg.solve(scatter, weighted @ y[:, None])).ravel()


def local_linear_bandwidth(x: Floats, y: Floats) -> Floats:
    """The least leave-one-out error: a scan of a common multiplier, then a search in all."""

    def error(log_h: Floats) -> float:
        return float(np.mean((local_linear(x, y, x, np.exp(log_h), leave_out=True) - y) ** 2))

    scan = np.log(np.outer(np.geomspace(0.02, 20, 16), x.std(axis=0)))
    best = min(scan, key=error)
    simplex = np.vstack([best, best - 0.3 * np.eye(best.size)])
    options = {"initial_simplex": simplex, "xatol": 0.02, "fatol": np.inf, "maxfev": 40}
    return np.exp(minimize(error, best, method="Nelder-Mead", options=options).x)
