"""The known densities of the one-dimensional studies, and the ISE against them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import ndtr

from hjortglad._arrays import Floats
from hjortglad.mixtures.catalogue import CASE_NAMES, marron_wand
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.theory.quadrature import lattice_edges, panel_rule

MARRON_WAND = "Marron–Wand"
# The defaults' constants were tuned on other densities: see docs/simulation.md.
NON_MIXTURES = {
    "gamma(3.5)": stats.gamma(3.5),
    "log-normal(0.8)": stats.lognorm(0.8),
    "inverse Gaussian(0.4)": stats.invgauss(0.4),
    "half-normal": stats.halfnorm(),
    "t(2)": stats.t(2),
    "t(6)": stats.t(6),
    "hyperbolic secant": stats.hypsecant(),
    "asymmetric Laplace(1.4)": stats.laplace_asymmetric(1.4),
    "beta(2, 2)": stats.beta(2, 2),
    "beta(4, 1.5)": stats.beta(4, 1.5),
    "trapezoid(0.15, 0.6)": stats.trapezoid(0.15, 0.6),
    "normal cut at -1 and 2": stats.truncnorm(-1, 2),
}


@dataclass(frozen=True)
class Target:
    """A density that can be sampled and evaluated, and the group it is reported in."""

    name: str
    group: str
    density: Any

    def ise(self, pdf: Callable[[Floats], Floats]) -> float:
        """The integrated squared error of an estimate, by quadrature."""
        nodes, weights, truth = self._rule
        return float(weights @ (pdf(nodes) - truth) ** 2)

    @cached_property
    def _rule(self) -> tuple[Floats, Floats, Floats]:
        density = self.density
        if isinstance(density, NormalMixture):
            edges = density.mean + np.append(
                lattice_edges(density, reach=5, step=1.5), density.sd * np.linspace(-5, 5, 61)
            )
        else:
            lower, median, upper = density.ppf([0.25, 0.5, 0.75])
            ends = np.array([end for end in density.support() if np.isfinite(end)])
            # Estimates may end abruptly just beyond an edge, so the panels crowd there.
            near_ends = ends[:, None] + (upper - lower) * np.sinh(np.linspace(-4, 4, 17)) / 300
            spread = median + (upper - lower) * np.sinh(np.linspace(-3.5, 3.5, 91)) / 2
            tails = density.ppf(ndtr(np.linspace(-3.5, 3.5, 29)))
            edges = np.concatenate([spread, tails, near_ends.ravel()])
        nodes, weights = panel_rule(np.unique(edges), 4)
        return nodes, weights, density.pdf(nodes)


def mixture_targets(settings: Mapping[str, Any]) -> list[Target]:
    """The configured Marron–Wand cases, then the user's own mixtures."""
    return [
        Target(f"#{case} {CASE_NAMES[case]}", MARRON_WAND, marron_wand(case))
        for case in settings["cases"]
    ] + [Target(name, "own", NormalMixture(**spec)) for name, spec in settings["mixtures"].items()]


def all_targets(settings: Mapping[str, Any]) -> list[Target]:
    """The mixtures, then the densities that are no normal mixtures."""
    others = [Target(name, "non-mixture", density) for name, density in NON_MIXTURES.items()]
    return mixture_targets(settings) + others
