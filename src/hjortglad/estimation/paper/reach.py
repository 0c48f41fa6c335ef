"""How far the bumps of (3.1) reach, and so where a quadrature of the estimate must look."""

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.estimation.paper.smoother import Smoother
from hjortglad.numerics.atoms import Atoms

# In bandwidths. A bump that is dragged farther has no digits left.
_LARGEST_PULL = 5000
# With up to this many compact kernels, a quadrature cuts at the ends of each.
_MOST_KINKS = 512


def pull(smoother: Smoother, x: Floats) -> Floats:
    """A bound, in bandwidths, on how far the start's slope drags each observation's bump."""
    if smoother.kernel.radius < np.inf:
        return np.zeros_like(x)
    log_f0 = smoother.f0.logpdf(x)
    found = np.sqrt(2 * np.maximum(smoother.f0.log_peak - log_f0, 0))
    if found.max() > _LARGEST_PULL:
        smoother.f0.require_divisible(x, log_f0)
        raise ValueError(
            f"the start {smoother.start} has practically no density at the observation "
            f"{x[found.argmax()]:g}; keep floor=True, or choose a start that covers the data"
        )
    return found


def reach(smoother: Smoother, x: Floats, h: float, depth: float) -> Floats:
    """The distance from each observation beyond which its bump is under exp(-depth) of its top."""
    return h * np.minimum(np.hypot(pull(smoother, x), np.sqrt(2 * depth)), smoother.kernel.radius)


def panel_edges(smoother: Smoother, atoms: Atoms, h: float, step: float, depth: float) -> Floats:
    """Cuts about `step` bandwidths apart, over all the estimate's mass."""
    edges, radius = smoother.landmarks, smoother.kernel.radius
    if h < np.inf:
        covering = atoms.covering_edges(reach(smoother, atoms.x, h, depth), step * h)
        cuts = [covering, edges]
        if radius < np.inf and atoms.x.size <= _MOST_KINKS:
            cuts += [atoms.x - radius * h, atoms.x + radius * h]
        edges = np.clip(np.concatenate(cuts), covering[0], covering[-1])
    return np.unique(np.clip(edges, *smoother.boundaries.support))
