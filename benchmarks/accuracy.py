"""Beyond the simulation: the default on other densities and larger n; the regression's band."""

import warnings
from itertools import product

import numpy as np
from measure import report
from scipy import stats

import hjortglad as hg
from hjortglad.targets.densities import Target
from hjortglad.targets.simulation.regression import CURVES
from hjortglad.targets.simulation.univariate import DEFAULTS, REFERENCE, fitted_errors

# No choice in the package was made after seeing results for these.
UNSEEN = {
    "Rayleigh": stats.rayleigh(),
    "Moyal": stats.moyal(),
    "chi-square(5)": stats.chi2(5),
    "Lomax(4)": stats.lomax(4),
    "Johnson SU(1, 1.3)": stats.johnsonsu(1, 1.3),
    "t(4)": stats.t(4),
    "beta(3, 3)": stats.beta(3, 3),
    "power(2)": stats.powerlaw(2),
    "Gompertz(0.3)": stats.gompertz(0.3),
    "half-logistic": stats.halflogistic(),
}
# Two hard tuning densities: a corner, and a valley down to zero.
HARD = {"triangle": stats.triang(0.3), "double gamma(3)": stats.dgamma(3)}


def ratio(name: str, density: object, n: int, replicates: int) -> float:
    target, rng = Target(name, "", density), np.random.default_rng([n, *name.encode()])
    trials = [fitted_errors(DEFAULTS, target, n, rng) for _ in range(replicates)]
    return sum(t["default"] for t in trials) / sum(t[REFERENCE] for t in trials)


def coverage(name: str, n: int, even_noise: bool) -> float:
    """That of the 95% band, at new points from the covariates' distribution."""
    (d, curve), rng, inside = CURVES[name], np.random.default_rng([n, *name.encode()]), []
    for _ in range(200):
        x, t = rng.beta(2, 2, (2, n, d))
        noise = rng.normal(0, 0.4 if even_noise else 0.04 + 0.8 * x[:, 0], n)
        low, high = hg.fit_regression(x, curve(x) + noise).band(t)
        inside.append(np.mean((low < curve(t)) & (curve(t) < high)))
    return float(np.mean(inside))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    ratios = {name: ratio(name, density, 200, 100) for name, density in UNSEEN.items()}
    worst = max(ratios, key=ratios.get)
    report("n = 200, geometric mean", stats.gmean(list(ratios.values())), 1, 0.85, unit="")
    report(f"n = 200, worst ({worst})", ratios[worst], 1, 1.1, unit="")
    for name, density in HARD.items():
        for n, replicates in ((200, 200), (20_000, 20)):
            report(f"{name}, n = {n}", ratio(name, density, n, replicates), 1, 1.1, unit="")
    for n, even_noise in product((50, 200), (True, False)):
        found = [coverage(name, n, even_noise) for name in CURVES]
        noise = "even" if even_noise else "growing"
        print(f"95% band, n = {n}, {noise} noise: {min(found):.3f} to {max(found):.3f}")
