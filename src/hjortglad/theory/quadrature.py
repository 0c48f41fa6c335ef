"""Composite Gauss–Legendre rules."""

from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from hjortglad._arrays import Floats
from hjortglad.mixtures.normal_mixture import NormalMixture

legendre_rule = cache(leggauss)


def panel_rule(edges: Floats, order: int) -> tuple[Floats, Floats]:
    """Nodes and weights with `order` points between each pair of neighbouring edges."""
    nodes, weights = legendre_rule(order)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def mixture_rule(mixture: NormalMixture) -> tuple[Floats, Floats]:
    """A rule that resolves every component, however narrow, out to where sqrt(f) is spent."""
    # Edges on lattices of powers of two coincide where components overlap, which saves nodes.
    steps = 2.0 ** np.floor(np.log2(0.7 * mixture.sds))
    edges = [
        step * np.arange(np.floor((mean - 12 * sd) / step), np.ceil((mean + 12 * sd) / step) + 1)
        for mean, sd, step in zip(mixture.means, mixture.sds, steps, strict=True)
    ]
    return panel_rule(np.unique(np.concatenate(edges)), 10)
