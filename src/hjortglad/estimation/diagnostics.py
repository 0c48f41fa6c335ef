"""The accuracy of the estimated correction factor (Section 8B)."""

import numpy as np

from hjortglad._arrays import Floats, blocks, log_sum_exp
from hjortglad.estimation.atoms import Atoms
from hjortglad.estimation.smoother import Smoother
from hjortglad.estimation.starts.automatic import Blend


def log_moments(smoother: Smoother, h: float, t: Floats, atoms: Atoms) -> tuple[Floats, Floats]:
    """log E r̂(t) and n Var log r̂(t), when an observation is distributed as `atoms`.

    The variance is 8B's, from the influence of one observation on both the kernel sum and the
    fitted start. The kernel integrals are kept as they are: 8B's expansion of them for small
    h turns negative at the bandwidths that a good start calls for.
    """
    mass = np.exp(atoms.log_mass)
    scores, influence = smoother.start._scores(atoms.x), smoother.start._influence(atoms.x)
    if isinstance(smoother.start, Blend):
        # An average solves no member's likelihood equations, so it gets no credit for fitting.
        scores = np.zeros_like(scores)
    log_start = smoother.log_start(atoms.x)
    log_mean, variance = np.empty(t.size), np.empty(t.size)
    with np.errstate(over="ignore", invalid="ignore"):
        for rows in blocks(t.size, mass.size):
            terms = smoother.kernel.logpdf((atoms.x - t[rows, None]) / h) - log_start
            log_mean[rows] = log_sum_exp(terms + atoms.log_mass)
            relative = np.exp(terms - log_mean[rows, None])
            effect = relative - 1 - (relative * mass) @ scores @ influence.T
            variance[rows] = effect**2 @ mass
    return log_mean - np.log(h), variance


def model_atoms(smoother: Smoother, h: float, t: Floats) -> Atoms:
    """The start as a quadrature rule that also resolves a kernel at each t."""
    centres = np.sort(t[np.isfinite(t)])
    edges = smoother.landmarks
    if centres.size:
        step = h if smoother.kernel.radius == np.inf else h / 4
        edges = np.append(edges, Atoms(centres, centres).covering_edges(9 * h, step))
    x, _, log_mass = smoother.start._quadrature(np.clip(edges, *smoother.support))
    return Atoms(x, log_mass - log_sum_exp(log_mass))


def z_score(log_correction: Floats, variance: Floats) -> Floats:
    """Equation (8.2), for either variance of log r̂."""
    return log_correction / np.sqrt(variance) + np.sqrt(variance) / 2
