"""Claims about normal data (Section 8D), and the cost of estimating the start (Appendix II)."""

from collections.abc import Iterator

import numpy as np

from hjortglad._arrays import Floats
from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.mixtures.standard_normal import phi
from hjortglad.targets.claims.claim import Claim, judged, judged_by_case, listed
from hjortglad.theory.mise import GAUSSIAN_ROUGHNESS
from hjortglad.theory.optimum import optimal_bandwidth

_Y, _STEP = np.linspace(-12, 12, 801, retstep=True)
_NORMAL, _BEST_H = marron_wand(1), 0.5**0.5

# The change in (start mean, start sd, log h) per unit error of the sample mean (row 0) and sd.
_NOTHING = np.zeros((2, 3))
_THE_BANDWIDTH = np.array([[0, 0, 0], [0, 0, 1]])
_THE_START = np.array([[1, 0, 0], [0, 1, 0]])


def claims() -> Iterator[Claim]:
    """Check the claims by quadrature of one observation's influence on the estimate."""
    best = [optimal_bandwidth(_NORMAL, n).h for n in (5, 10**6)]
    yield judged(
        "8D",
        "For normal data the best bandwidth is σ/√2",
        "For normal data the best bandwidth is σ/√2, whatever n.",
        f"{best[0]:.6f} σ at n = 5, and {best[1]:.6f} σ at n = 10⁶.",
        np.allclose(best, _BEST_H),
    )
    x = _Y[:, None]
    parametric = _integrated_variance(_NORMAL, phi(x) * (x * _Y + (x**2 - 1) * (_Y**2 - 1) / 2))
    known, with_h, fitted = (
        _variance(_NORMAL, _BEST_H, moved) for moved in (_NOTHING, _THE_BANDWIDTH, _THE_START)
    )
    yield judged(
        "8D",
        "The MISE is then only 14% above the parametric",
        "The least MISE of the estimator (3.5), which estimates μ and σ, is then only 14% above "
        "the parametric one.",
        f"As n grows, in units of 1/(2√π σ n), the parametric MISE is {parametric:.3f}. The "
        "estimator's is "
        f"{known:.3f} if μ and σ are known, {known / parametric - 1:.0%} more, but {fitted:.3f} if "
        f"they are estimated, {fitted / parametric - 1:.0%} more.",
        round(fitted / parametric, 2) <= 1.14,
    ).quoting(
        known_excess=f"{known / parametric - 1:.0%}", fitted_excess=f"{fitted / parametric - 1:.0%}"
    )
    yield judged(
        "8D",
        "Estimating that bandwidth costs next to nothing",
        "Using the estimated bandwidth σ̂/√2 changes that least MISE only by terms of order 1/n².",
        f"In the same units, the term of order 1/n is {known:.4f} with σ/√2 and {with_h:.4f} "
        "with σ̂/√2. The start keeps the true μ and σ here; Appendix II's row treats those.",
        abs(with_h - known) < 1e-4,
    )
    yield _second_order()


def _second_order(sizes: tuple[int, int] = (100, 100_000)) -> Claim:
    shares = {}
    for case in (1, 2, 6, 8):
        f = marron_wand(case).standardized()
        shares[case] = [
            (_variance(f, h, _THE_START) - _variance(f, h, _NOTHING))
            * GAUSSIAN_ROUGHNESS
            / n
            / mise
            for n in sizes
            for h, mise in [optimal_bandwidth(f, n)]
        ]
    fading = [case for case, (small, large) in shares.items() if abs(large) < abs(small) / 2]
    return judged_by_case(
        "Appendix II",
        "Estimating μ and σ is of second-order importance",
        "The extra variability from estimating μ and σ is of second-order importance.",
        f"Its leading term, as a share of the least MISE at n = {sizes[0]} and n = {sizes[1]}: "
        + "; ".join(f"{a:.1%} and {b:.1%} for case {case}" for case, (a, b) in shares.items())
        + " (second order: the share at least halves).",
        [case in fading for case in shares],
        f"for cases {listed(fading)}",
    )


def _variance(f: NormalMixture, h: float, moved: Floats) -> float:
    """2√π n times the normal-start estimator's integrated variance; n large, f standardised."""

    def bumps(change: Floats) -> Floats:
        mean, sd, width = change[0], 1 + change[1], h * np.exp(change[2])
        log_start = -0.5 * ((_Y - mean) / sd) ** 2
        exponent = log_start[:, None] - log_start - 0.5 * ((_Y[:, None] - _Y) / width) ** 2
        return np.exp(exponent) * phi(np.zeros(1)) / width

    mass, effect = f.pdf(_Y) * _STEP, bumps(np.zeros(3))
    for direction, influence in zip(moved, (_Y, (_Y**2 - 1) / 2), strict=True):
        if direction.any():
            slope = (bumps(1e-4 * direction) - bumps(-1e-4 * direction)) @ mass / 2e-4
            effect += np.outer(slope, influence)
    return _integrated_variance(f, effect)


def _integrated_variance(f: NormalMixture, effect: Floats) -> float:
    """The integrated variance times 2√π of `effect`, with x in rows and the datum in columns."""
    mass = f.pdf(_Y) * _STEP
    return float(
        ((effect - (effect @ mass)[:, None]) ** 2 @ mass).sum() * _STEP / GAUSSIAN_ROUGHNESS
    )
