"""Where the normal start wins: two-component mixtures (5A) and Hermite expansions (4B, 4C)."""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.reproduction.claims.claim import Claim, judge
from hjortglad.theory.difficulty import roughness
from hjortglad.theory.hermite import HermiteExpansion

MINOR_WEIGHTS = (0.5, 0.2, 0.05, 0.01)
DISTANCES, SD_RATIOS = np.linspace(0, 12, 49), 2 ** np.linspace(-4, 4, 41)
SKEWNESS, KURTOSIS = np.linspace(-2, 2, 61), np.linspace(-4, 5, 64)


def two_component_ratio(weight: float, distance: float, sd: float) -> float:
    """The ratio of least amise, new to trad, for (1 - weight) N(0, 1) + weight N(distance, sd)."""
    mixture = NormalMixture([1 - weight, weight], [0, distance], [1, sd])
    return (roughness(mixture, "new") / roughness(mixture, "trad")) ** 0.2


@cache
def two_component_map(weight: float) -> Floats:
    """`two_component_ratio` with a row for each sd ratio and a column for each distance."""
    return np.array([[two_component_ratio(weight, mu, sd) for mu in DISTANCES] for sd in SD_RATIOS])


@cache
def hermite_map() -> tuple[Floats, Floats]:
    """By kurtosis and skewness: the amise ratio of (4.4), and 1 where it is a density."""
    expansions = [HermiteExpansion([1, 0, 0, g3, g4]) for g4, g3 in product(KURTOSIS, SKEWNESS)]
    values = np.array([(_ratio(f), f.is_density()) for f in expansions])
    ratio, is_density = values.T.reshape(2, KURTOSIS.size, SKEWNESS.size)
    return ratio, is_density


def claims() -> Iterator[Claim]:
    """From the maps, and from finer searches along the lines that the paper singles out."""
    ratio, is_density = hermite_map()
    worst = ratio[is_density == 1].max()
    yield Claim(
        "4B",
        "The normal start wins in a large neighbourhood of the normal, among expansions (4.4).",
        f"Over the {is_density.sum():.0f} grid points of skewness and kurtosis where the "
        f"expansion is a density, the amise ratio is at most {worst:.3f}.",
        judge(worst < 1),
    )
    radius, box = _robust_neighbourhood()
    yield Claim(
        "4C",
        "The same holds in a broad neighbourhood for the robust expansion (4.6).",
        f"With δ0 = 1 and δ1 to δ4 each within ±{radius} (broad), "
        f"the amise ratio is at most {box:.3f} on a grid.",
        judge(box < 1),
    )
    common = max(two_component_map(weight).max() for weight in MINOR_WEIGHTS if weight >= 0.05)
    rare, rarer = two_component_ratio(0.01, 11, 0.125), two_component_ratio(0.001, 35, 0.1)
    yield Claim(
        "5A",
        "With two components, the kernel estimator wins only slightly, if at all.",
        f"With both weights at least 0.05, by at most {common - 1:.1%} in amise on a grid "
        f"(slight: under 5%). By {rare - 1:.1%} for 0.99 N(0, 1) + 0.01 N(11, 0.125), where "
        f"R_new/R_trad = {rare**5:.3f}, and by {rarer - 1:.0%} for "
        "0.999 N(0, 1) + 0.001 N(35, 0.1).",
        judge(max(common, rare, rarer) < 1.05, common < 1.05),
    )
    equal = [
        two_component_ratio(weight, distance, 1)
        for weight, distance in product(np.geomspace(1e-4, 0.5, 30), np.geomspace(0.1, 100, 60))
    ]
    yield Claim(
        "5A",
        "With two components of equal sd, the normal start always wins.",
        f"It wins at {np.less(equal, 1).sum()} of {len(equal)} grid points, with weights from "
        "1e-4 and distances up to 100 sds. A grid is no proof.",
        judge(False, max(equal) < 1),
    )


def _ratio(expansion: HermiteExpansion) -> float:
    return (expansion.roughness("new") / expansion.roughness("trad")) ** 0.2


def _robust_neighbourhood(radius: float = 0.15) -> tuple[float, float]:
    box = product(np.linspace(-radius, radius, 5), repeat=4)
    return radius, max(_ratio(HermiteExpansion([1, *deltas], robust=True)) for deltas in box)
