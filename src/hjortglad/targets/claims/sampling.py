"""Claims about the goodness-of-fit curve and normalising (Sections 8B, 8C), by Monte Carlo."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

from hjortglad.estimation.density import fit_density
from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.targets.claims.claim import Claim, judged_by_case, judged_with_proviso, listed
from hjortglad.theory.ise import estimate_as_bumps, ise_terms
from hjortglad.theory.optimum import optimal_bandwidth


def claims() -> Iterator[Claim]:
    """Check each claim with its own random generator, so that none depends on another."""
    checks: list[Callable[..., Claim]] = [_z_curve, _normalising]
    for seed, check in enumerate(checks, start=2):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            claim = check(np.random.default_rng(seed))
        yield claim


def _z_curve(rng: np.random.Generator, replicates: int = 500) -> Claim:
    t = np.linspace(-1.5, 1.5, 13)

    def coverage(n: int, h: float) -> list[float]:
        fits = [fit_density(x, "normal", h) for x in rng.standard_normal((replicates, n))]
        return [
            float(np.mean([np.abs(fit.z_curve(t, variance)) < 1.96 for fit in fits]))
            for variance in ("leading", "full")
        ]

    usual, small = coverage(200, 0.35), coverage(2000, 0.02)
    near_usual, near_small = (np.isclose(both, 0.95, 0, 0.02).any() for both in (usual, small))
    return judged_with_proviso(
        "8B",
        "The test of the start keeps its 5% level",
        "Under the model, the Z curve of (8.2), possibly with a more accurate denominator, "
        "should stay within ±1.96 about 95% of the time.",
        f"For normal data within 1.5 σ: {usual[0]:.1%} at n = 200, h = 0.35 σ, and {small[0]:.1%} "
        f"at n = 2000, h = 0.02 σ. With 8B's fuller variance as the denominator: {usual[1]:.1%} "
        f"and {small[1]:.1%} (about: within 2 points).",
        near_usual,
        near_small,
        "for the smaller h",
    )


def _normalising(rng: np.random.Generator, n: int = 100, replicates: int = 1000) -> Claim:
    ratios = {}
    for case in (1, 2, 4, 6):
        f = marron_wand(case)
        h, errors = optimal_bandwidth(f, n).h, []
        for x in f.rvs((replicates, n), rng):
            bumps = estimate_as_bumps(x, h, x.mean(), x.std())
            (a, b, r), mass = ise_terms(f, bumps), bumps[0].sum()
            errors.append((a / mass**2 - 2 * b / mass + r, a - 2 * b + r))
        ratios[case] = np.divide(*np.mean(errors, axis=0))
    unimproved = [case for case, ratio in ratios.items() if ratio > 0.98]
    return judged_by_case(
        "8C",
        "Normalising does not lower the MISE",
        "Dividing by the integral does not improve the MISE.",
        f"Normalised over raw, at n = {n} with the best h on {replicates} samples: "
        + ", ".join(f"{ratio:.3f} for case {case}" for case, ratio in ratios.items())
        + " (an improvement: over 2%).",
        [case in unimproved for case in ratios],
        f"for cases {listed(unimproved)}",
    )
