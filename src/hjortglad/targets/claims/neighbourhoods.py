"""Where the normal start wins: mixtures of two normals (Section 5A), Hermite series (4B, 4C)."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from operator import methodcaller

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.targets.claims.claim import Claim, judged, judged_by_case, listed
from hjortglad.theory.difficulty import roughness
from hjortglad.theory.hermite import HermiteExpansion

MINOR_WEIGHTS = (0.5, 0.2, 0.05, 0.01)
DISTANCES, SD_RATIOS = np.linspace(0, 12, 49), 2 ** np.linspace(-4, 4, 41)
SKEWNESS, KURTOSIS = np.linspace(-2, 2, 61), np.linspace(-4, 5, 64)


def two_component_ratio(weight: float, distance: float, sd: float) -> float:
    """Asymptotic MISE, normal start / kernel, for (1 - weight) N(0, 1) + weight N(distance, sd)."""
    mixture = NormalMixture([1 - weight, weight], [0, distance], [1, sd])
    return (roughness(mixture, "new") / roughness(mixture, "trad")) ** 0.2


@cache
def two_component_map(weight: float) -> Floats:
    """`two_component_ratio` with a row for each sd ratio and a column for each distance."""
    return np.array([[two_component_ratio(weight, mu, sd) for mu in DISTANCES] for sd in SD_RATIOS])


def hermite_map() -> Floats:
    """The asymptotic MISE ratio of Hermite expansions (4.4), by kurtosis (rows) and skewness."""
    return np.array(
        [[_ratio(HermiteExpansion([1, 0, 0, g3, g4])) for g3 in SKEWNESS] for g4 in KURTOSIS]
    )


def claims() -> Iterator[Claim]:
    yield _neighbourhood("4B", "(4.4), with γ3 to γ5", orders=(3, 4, 5), robust=False)
    yield _neighbourhood("4C", "(4.6), with δ0 = 1 and δ1 to δ4", orders=(1, 2, 3, 4), robust=True)
    yield _two_components()
    wins = np.array(
        [
            two_component_ratio(weight, distance, 1) < 1
            for weight, distance in product(np.geomspace(1e-4, 0.5, 30), np.geomspace(0.1, 100, 60))
        ]
    )
    yield judged(
        "5A",
        "It wins for two normals of equal spread",
        "With two components of equal sd, the normal start always wins.",
        f"It wins at {wins.sum()} of {wins.size} grid points, with weights from 1e-4 and "
        "distances up to 100 sds.",
        wins.all(),
    )


def _two_components() -> Claim:
    ratios = np.array([two_component_map(weight) for weight in MINOR_WEIGHTS])
    common = ratios[np.array(MINOR_WEIGHTS) >= 0.05].max()
    rare = two_component_ratio(0.01, 11, 0.125)
    losing_sds = SD_RATIOS[(ratios > 1).any(axis=(0, 2))]
    mildest = np.maximum(losing_sds, 1 / losing_sds).min(initial=np.inf)
    true = (ratios.max(axis=(1, 2)) < 1.05) & (mildest > 2)
    return judged_by_case(
        "5A",
        "With two normals it loses seldom and slightly",
        "With two components, the kernel estimator wins only in quite extreme cases, and then "
        "only slightly.",
        f"On a grid it wins only where the sds differ by a factor of {mildest:.1f} or more "
        f"(extreme: over 2). With both weights at least 0.05, it gains at most {common - 1:.1%} "
        f"in asymptotic MISE (slight: under 5%). It gains {rare - 1:.1%} "
        "for 0.99 N(0, 1) + 0.01 N(11, "
        f"0.125), where R_new/R_trad = {rare**5:.3f}.",
        true,
        f"where the lesser weight is {listed(np.array(MINOR_WEIGHTS)[true])}",
    )


def _neighbourhood(section: str, family: str, orders: Sequence[int], robust: bool) -> Claim:
    """Judge a claim by going out from the normal along rays until the kernel estimator wins."""
    y = np.linspace(-10, 10, 401)
    normal = HermiteExpansion([1], robust=robust)
    terms = [HermiteExpansion([1, *[0] * (order - 1), 1], robust=robust) for order in orders]
    rays = np.array(list(product(np.linspace(-1, 1, 9), repeat=len(orders))))
    rays = rays[np.abs(rays).max(axis=1) == 1]

    def along_rays(curve: Callable[[HermiteExpansion], Floats]) -> Floats:
        return rays @ [curve(term) - curve(normal) for term in terms]

    new, trad = (along_rays(methodcaller("bias_factor", y, method)) for method in ("new", "trad"))
    own = normal.bias_factor(y, "trad")
    # At radius t, R_new − R_trad is a t² − 2 b t − c.
    a, b, c = (new**2 - trad**2).sum(axis=1), trad @ own, own @ own
    inverse_radii = (np.sqrt(np.maximum(b * b + a * c, 0)) - b) / c * (b * b + a * c >= 0)
    sizes = np.linalg.norm(along_rays(methodcaller("pdf", y)), axis=1)
    sizes /= np.linalg.norm(normal.pdf(y))
    turns = inverse_radii > 0
    radius = (1 / inverse_radii[turns]).min(initial=np.inf)
    distance = (sizes[turns] / inverse_radii[turns]).min(initial=np.inf)
    return judged(
        section,
        f"It wins in {'robust ' if robust else ''}Hermite expansions near the normal",
        f"The roughnesses of the expansions {family}, indicate that the normal start wins in a "
        "broad neighbourhood of the normal.",
        f"Along {len(rays)} rays from the normal, it wins until a coefficient reaches "
        f"±{radius:.2f}, and for every expansion within {distance:.0%} of the normal in the L2 "
        "norm (broad: over 10%).",
        distance > 0.1,
    )


def _ratio(expansion: HermiteExpansion) -> float:
    return (expansion.roughness("new") / expansion.roughness("trad")) ** 0.2
