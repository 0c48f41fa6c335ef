"""The 28 benchmark densities of Berlinet and Devroye (1994), with poles, jumps and heavy tails."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import stats

from hjortglad._arrays import Floats
from hjortglad.estimation.density import fit_density
from hjortglad.estimation.inputs.weights import weighted_quantile
from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.targets.simulation.cell import Cell
from hjortglad.targets.simulation.univariate import DEFAULTS

# A mixture component: its weight, and a monotone map from a uniform variable to its values.
Part = tuple[float, Callable[[Floats], Floats]]

_BINS = 200


@dataclass(frozen=True)
class Law:
    """A mixture distribution whose components are transforms of a uniform variable."""

    parts: Sequence[Part]

    def rvs(self, size: int, rng: np.random.Generator) -> Floats:
        counts = rng.multinomial(size, [weight for weight, _ in self.parts])
        return np.concatenate(
            [f(rng.random(k)) for (_, f), k in zip(self.parts, counts, strict=True)]
        )

    def l1_error(self, cdf: Callable[[Floats], Floats]) -> float:
        """The L1 error over equiprobable bins, as several of the densities have no finite ISE."""
        return float(np.abs(np.diff(cdf(self.cuts), prepend=0, append=1) - 1 / _BINS).sum())

    @cached_property
    def cuts(self) -> Floats:
        """The quantiles that separate the equiprobable bins."""
        u = (np.arange(20_000) + 0.5) / 20_000
        x = np.concatenate([function(u) for _, function in self.parts])
        weights = np.repeat([weight / u.size for weight, _ in self.parts], u.size)
        order = np.argsort(x)
        return weighted_quantile(x[order], weights[order], np.arange(1, _BINS) / _BINS)


def _single(function: Callable[[Floats], Floats]) -> Law:
    return Law([(1.0, function)])


def _mirrored(function: Callable[[Floats], Floats], centre: float = 0.0) -> Law:
    return Law([(0.5, function), (0.5, lambda u: 2 * centre - function(u))])


def _marron_wand(case: int) -> Law:
    f = marron_wand(case)
    components = zip(f.weights, f.means, f.sds, strict=True)
    return Law([(weight, stats.norm(mean, sd).ppf) for weight, mean, sd in components])


def _log_peak(u: Floats) -> Floats:
    """Map a uniform variable to one with the density -log x on (0, 1)."""
    return np.exp(-stats.gamma.isf(u, 2))


def laws() -> dict[str, Law]:
    """The 28 densities by name, in Berlinet and Devroye's order."""
    box = stats.uniform
    return {
        "uniform": _single(box.ppf),
        "exponential": _single(stats.expon.ppf),
        "Maxwell": _single(stats.rayleigh.ppf),
        "double exponential": _single(stats.laplace.ppf),
        "logistic": _single(stats.logistic.ppf),
        "Cauchy": _single(stats.cauchy.ppf),
        "extreme value": _single(stats.gumbel_r.ppf),
        "infinite peak": _single(stats.powerlaw(0.5).ppf),
        "Pareto": _single(stats.pareto(0.5).ppf),
        "symmetric Pareto": _mirrored(stats.lomax(0.5).ppf),
        "normal": _single(stats.norm.ppf),
        "lognormal": _single(stats.lognorm(1).ppf),
        "uniform scale mixture": Law([(0.5, box(-0.5, 1).ppf), (0.5, box(-5, 10).ppf)]),
        "Matterhorn": _mirrored(lambda u: np.exp(-2 / u)),
        "logarithmic peak": _single(_log_peak),
        "isosceles triangle": _single(stats.triang(0.5, -1, 2).ppf),
        "beta(2, 2)": _single(stats.beta(2, 2).ppf),
        "chi-square(1)": _single(stats.chi2(1).ppf),
        "normal cubed": _single(lambda u: stats.norm.ppf(u) ** 3),
        "inverse exponential": _single(stats.invweibull(0.5).ppf),
        "Marronite": Law([(1 / 3, stats.norm(-20, 0.25).ppf), (2 / 3, stats.norm.ppf)]),
        "skewed bimodal": _marron_wand(8),
        "claw": _marron_wand(10),
        "smooth comb": _marron_wand(14),
        "caliper": _mirrored(lambda u: 0.1 + stats.beta.ppf(u, 3, 2) ** 3),
        "trimodal uniform": Law(
            [(0.25, box(-20.1, 0.1).ppf), (0.5, box(-1, 2).ppf), (0.25, box(20, 0.1).ppf)]
        ),
        "sawtooth": Law([(0.1, stats.triang(0.5, left, 2).ppf) for left in range(-10, 10, 2)]),
        "bilogarithmic peak": _mirrored(_log_peak, 0.5),
    }


def berlinet_devroye_cells(settings: Mapping[str, Any]) -> Iterator[Cell]:
    """Cells that compare the default fit with the Sheather–Jones kernel estimate in L1 error."""
    for name, law in laws().items():
        for n in settings["sample_sizes"]:
            yield Cell("Berlinet–Devroye", name, n, partial(_trial, law, n))


def _trial(law: Law, n: int, rng: np.random.Generator) -> dict[str, float]:
    x = law.rvs(n, rng)
    return {name: law.l1_error(fit_density(x, **options).cdf) for name, options in DEFAULTS.items()}
