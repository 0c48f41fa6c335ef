"""The estimated correction factor, and its accuracy (Section 8B)."""

from collections.abc import Iterator

import numpy as np
from scipy.special import gammainc, gammaincc, ndtri

from hjortglad._arrays import Floats, blocks, log_sum_exp
from hjortglad.estimation.paper.core import Core
from hjortglad.numerics.atoms import Atoms

# Expected observations within reach of a point. From twice as many, (8.2) is used as it stands.
_FEW = 4.0


def log_correction(core: Core, t: Floats, log_divisor: float = 0.0) -> Floats:
    """log r̂(t), which is near 0 if the start is true.

    That is the estimate, over any divisor, over the start. A floor or tempering makes r̂ vary even
    for a true start, so it is then taken relative to the mean that it would have.
    """
    smoother = core.smoother
    if not smoother.f0.is_altered or core.h == np.inf:
        return core.logpdf(t) - log_divisor - smoother.start.logpdf(t)
    return _against_the_model(core, t, _model(core, t))


def band_variance(core: Core, t: Floats) -> Floats:
    """Var log r̂(t), from the data."""
    n, h = core.sample.n, core.h
    variance = _log_variance(core, t, core.sample.atoms.merged(h / 16)) / n
    # Where under one observation is in reach, the data's own variance is far too small.
    density = np.exp(core.logpdf(t) - core.distribution.log_mass)
    return np.fmax(variance, core.smoother.kernel.roughness / (n * h * density) - 1)


def z_curve(core: Core, t: Floats, full: bool) -> Floats:
    """Equation (8.2), with its own variance or the fuller one, both under the model."""
    if full:
        model = _model(core, t)
        log_ratio, variance = _against_the_model(core, t, model), _log_variance(core, t, model)
    else:
        log_ratio = log_correction(core, t)
        variance = core.smoother.kernel.roughness / (core.h * core.smoother.start.pdf(t))
    spread = np.sqrt(variance / core.sample.n)
    z = log_ratio / spread + spread / 2
    return _for_few(z, log_ratio, spread**-2) if full or core.smoother.f0.is_altered else z


def _for_few(z: Floats, log_ratio: Floats, expected: Floats) -> Floats:
    """Where few observations are in reach, log r̂ is far from normal: treat r̂ as a Poisson count."""
    share = np.clip(expected / _FEW - 1, 0, 1)
    count = np.exp(log_ratio) * expected + 0.5  # so that half of its own probability is below it
    below, above = gammaincc(count, expected), gammainc(count, expected)
    poisson = np.where(below < above, ndtri(below), -ndtri(above))
    poisson = np.where(np.isfinite(poisson), poisson, z)
    return np.where(share == 0, poisson, np.where(share == 1, z, poisson + share * (z - poisson)))


def _against_the_model(core: Core, t: Floats, model: Atoms) -> Floats:
    """log(r̂ / E r̂), were an observation distributed as `model`; NaN outside the support."""
    smoother, result = core.smoother, np.full(t.size, np.nan)
    inside = smoother.boundaries.hold(t)
    expected = smoother.estimator(model, core.h)
    result[inside] = core.estimator.log_r(t[inside]) - expected.log_r(t[inside])
    return result


def _log_variance(core: Core, t: Floats, atoms: Atoms) -> Floats:
    """n Var log r̂(t), when an observation is distributed as `atoms`.

    The variance is 8B's, from the influence of one observation on both the kernel sum and the
    fitted start. The kernel integrals are kept as they are: 8B's expansion of them for small
    h turns negative at the bandwidths that a good start calls for.
    """
    start, mass = core.smoother.start, np.exp(atoms.log_mass)
    scores, influence = start.scores(atoms.x), start.influence(atoms.x)
    variance = np.empty(t.size)
    for rows, relative in _relative_terms(core, t, atoms):
        effect = relative - 1
        if start.solves_its_equations:
            effect -= (relative * mass) @ scores @ influence.T
        variance[rows] = effect**2 @ mass
    return variance


def _relative_terms(core: Core, t: Floats, atoms: Atoms) -> Iterator[tuple[slice, Floats]]:
    """By blocks of t: each atom's term in r̂(t), over the mean term."""
    log_start = core.smoother.f0.logpdf(atoms.x)
    for rows in blocks(t.size, atoms.x.size):
        terms = core.smoother.kernel.logpdf((atoms.x - t[rows, None]) / core.h) - log_start
        yield rows, np.exp(terms - log_sum_exp(terms + atoms.log_mass)[:, None])


def _model(core: Core, t: Floats) -> Atoms:
    """The start as a quadrature rule that also resolves a kernel at each t."""
    smoother, h = core.smoother, core.h
    centres, edges = np.sort(t[np.isfinite(t)]), smoother.landmarks
    if centres.size:
        step = h if smoother.kernel.radius == np.inf else h / 4
        edges = np.append(edges, Atoms(centres, centres).covering_edges(9 * h, step))
    x, _, log_mass = smoother.start.quadrature(np.clip(edges, *smoother.boundaries.support))
    return Atoms(x, log_mass - log_sum_exp(log_mass))
