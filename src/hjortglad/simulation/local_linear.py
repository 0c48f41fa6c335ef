"""The local linear fit with a cross-validated bandwidth: the usual rival of (8.4)."""

import numpy as np
from scipy.optimize import minimize

from hjortglad._arrays import Floats

# Keeps a fit to rows that span no plane solvable, where it passes over to their mean.
_RIDGE = 1e-6


def local_linear(x: Floats, y: Floats, t: Floats, h: Floats, leave_out: bool = False) -> Floats:
    """With a Gaussian product kernel. `leave_out` predicts each row of t = x from the others."""
    u = (x - t[:, None]) / h
    squares = (u * u).sum(axis=2)
    if leave_out:
        np.fill_diagonal(squares, np.inf)
    shares = np.exp(0.5 * np.maximum(squares.min(axis=1, keepdims=True) - squares, -700))
    shares /= shares.sum(axis=1, keepdims=True)
    centres = shares[:, None] @ u
    u -= centres
    weighted = u.transpose(0, 2, 1) * shares[:, None]
    scatter = weighted @ u + _RIDGE * np.diag((x.std(axis=0) / h).clip(max=1) ** 2)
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
