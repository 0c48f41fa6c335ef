"""Claims checked by seeded Monte Carlo (6A, 6D, 8B, 8C)."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

from hjortglad.estimation.bandwidths.criteria import Criteria
from hjortglad.estimation.density import fit_density
from hjortglad.estimation.kernels import GAUSSIAN
from hjortglad.estimation.sample import Sample
from hjortglad.estimation.smoother import Smoother
from hjortglad.estimation.starts.normal import fit_normal
from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.mixtures.normal_mixture import NormalMixture
from hjortglad.reproduction.claims.claim import Claim, judge
from hjortglad.simulation.targets import Target
from hjortglad.simulation.univariate import ALL_RULES, REFERENCE, fitted_errors
from hjortglad.theory.difficulty import roughness
from hjortglad.theory.ise import estimate_as_bumps, ise_terms
from hjortglad.theory.optimum import amise_bandwidth, optimal_bandwidth


def claims() -> Iterator[Claim]:
    """Each with a generator of its own, so that none depends on another."""
    checks: list[Callable[..., Claim]] = [_debiased_roughness, _rule_6_3, _z_curve, _normalising]
    for seed, check in enumerate(checks):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            claim = check(np.random.default_rng(seed))
        yield claim


def _debiased_roughness(rng: np.random.Generator, n: int = 1000, replicates: int = 400) -> Claim:
    f = NormalMixture([0.3, 0.7], [-0.5, 1.2], [0.6, 1.1])
    truth = roughness(f)
    h, estimates = amise_bandwidth(truth, n), []
    for x in f.rvs((replicates, n), rng):
        sample = Sample(x)
        criteria = Criteria(sample, Smoother(fit_normal(sample), GAUSSIAN, floored=False), h)
        estimates.append(criteria.debiased_roughness(h) / h**5 * n / (n - 1))
    mean, se = np.mean(estimates), np.std(estimates) / np.sqrt(replicates)
    raw = mean + GAUSSIAN.curvature_roughness / (n * h**5)
    return Claim(
        "6A",
        "Subtracting R(K″)/(n h⁵) corrects R̂_new.",
        f"For 0.3 N(−0.5, 0.6) + 0.7 N(1.2, 1.1), n = {n} and the h of (6.1), the mean falls from "
        f"{raw:.3f} to {mean:.3f} ± {se:.3f}; R_new is {truth:.3f}. A smoothing bias remains.",
        judge(abs(mean - truth) < 3 * se, abs(mean - truth) < abs(raw - truth)),
    )


def _rule_6_3(rng: np.random.Generator, n: int = 200, replicates: int = 100) -> Claim:
    methods = {name: ALL_RULES[name] for name in ("normal, robust_hermite", REFERENCE)}
    ratios = {}
    for case in (1, 2, 3, 4, 15):
        target = Target("", "", marron_wand(case))
        errors = [list(fitted_errors(methods, target, n, rng).values()) for _ in range(replicates)]
        ratios[case] = np.divide(*np.mean(errors, axis=0))
    return Claim(
        "6D",
        "Rule (6.3) is satisfactory.",
        f"Its mean ISE over that of the kernel estimate with Sheather–Jones, at n = {n} on "
        f"{replicates} samples: "
        + ", ".join(f"{ratio:.2f} for case {case}" for case, ratio in ratios.items())
        + " (satisfactory: under 1.25).",
        judge(max(ratios.values()) < 1.25, max(ratios[1], ratios[2]) < 1.25),
    )


def _z_curve(rng: np.random.Generator, replicates: int = 500) -> Claim:
    t = np.linspace(-1.5, 1.5, 13)

    def coverage(n: int, h: float) -> list[float]:
        fits = [fit_density(x, "normal", h) for x in rng.standard_normal((replicates, n))]
        return [
            float(np.mean([np.abs(fit.z_curve(t, variance)) < 1.96 for fit in fits]))
            for variance in ("leading", "full")
        ]

    usual, small = coverage(200, 0.35), coverage(2000, 0.02)
    return Claim(
        "8B",
        "Under the model, the Z curve of (8.2) is within ±1.96 about 95% of the time.",
        f"For normal data within 1.5 σ: {usual[0]:.1%} at n = 200, h = 0.35 σ, and {small[0]:.1%} "
        f"at n = 2000, h = 0.02 σ. With the fuller variance: {usual[1]:.1%} and {small[1]:.1%}.",
        judge(abs(usual[0] - 0.95) < 0.02, abs(small[0] - 0.95) < 0.02),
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
    return Claim(
        "8C",
        "Dividing by the integral does not improve the MISE.",
        f"Normalised over raw, at n = {n} with the best h on {replicates} samples: "
        + ", ".join(f"{ratio:.3f} for case {case}" for case, ratio in ratios.items())
        + " (an improvement: over 2%).",
        judge(min(ratios.values()) > 0.98, min(ratios[case] for case in (4, 6)) > 0.98),
    )
