"""Claims that rest on a Taylor expansion, checked by quadrature (2, 4A, 6A, 8A to 8D)."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from hjortglad._arrays import Floats
from hjortglad.estimation.density import fit_density
from hjortglad.estimation.kernels import KERNELS
from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.mixtures.standard_normal import phi
from hjortglad.reproduction.claims.claim import Claim, judge
from hjortglad.theory.mise import GAUSSIAN_ROUGHNESS, exact_mise
from hjortglad.theory.optimum import optimal_bandwidth

_Y, _STEP = np.linspace(-14, 14, 1401, retstep=True)


def claims() -> Iterator[Claim]:
    """All deterministic."""
    yield _same_variance()
    yield _log_derivatives()
    efficiency = {name: kernel.roughness**0.8 for name, kernel in KERNELS.items()}
    excess = {name: value / efficiency["epanechnikov"] - 1 for name, value in efficiency.items()}
    yield Claim(
        "6A",
        "The Epanechnikov kernel has the least approximate MISE.",
        f"The Gaussian's is {excess['gaussian']:.1%} higher, the triweight's "
        f"{excess['triweight']:.1%}.",
        judge(min(excess.values()) >= 0),
    )
    yield _closeness()
    yield _mean_of_the_correction()
    yield _integral()
    yield from _home_turf()


def _same_variance() -> Claim:
    def variance(method: str, h: float) -> float:
        one, two = (exact_mise(marron_wand(8), h, n, method) for n in (1, 2))
        return float(one - two)

    wide, narrow = (variance("new", h) / variance("trad", h) for h in (0.2, 0.02))
    return Claim(
        "2, 3",
        "To the order used, the variance is that of the kernel estimator.",
        f"For case 8 the integrated variances are in the ratio {wide:.4f} at h = 0.2, and "
        f"{narrow:.4f} at h = 0.02.",
        judge(abs(narrow - 1) < abs(wide - 1) / 50),
    )


def _log_derivatives() -> Claim:
    x = 2.0
    slope, bend, start_slope, start_bend = 4 / x - 1, -4 / x**2, (5 - x) / 5, -1 / 5
    met = 0 <= start_slope / slope <= 2 and 0 <= start_bend / bend <= 2
    f = stats.gamma(5).pdf(x)
    trad, new = f * (bend + slope**2), f * (bend - start_bend + (slope - start_slope) ** 2)
    return Claim(
        "4A",
        "Where the start meets both log-derivative conditions, the new bias is the smaller.",
        f"A gamma(5) density with its best normal start {'meets' if met else 'misses'} both at "
        f"x = 2, where f″ = {trad:.4f} and f0·r″ = {new:.4f}.",
        judge(not met or abs(new) <= abs(trad)),
    )


def _closeness() -> Claim:
    f, x = marron_wand(2), 0.8
    slope = (f.pdf(x + 1e-5) - f.pdf(x - 1e-5)) / 2e-5
    stated = x * slope + (x**2 + 1) * f.pdf(x) / 2

    def scaled_difference(h: float) -> float:
        y = x + h * _Y
        return float(np.sum(phi(_Y) * (phi(np.array(x)) / phi(y) - 1) * f.pdf(y)) * _STEP / h**2)

    wide, narrow = scaled_difference(0.1), scaled_difference(0.01)
    return Claim(
        "8A",
        "With a standard normal start, the two estimators differ by h²{x f′ + (x² + 1) f / 2}.",
        f"For case 2 at x = 0.8 the braces are {stated:.5f}; the mean difference over h² is "
        f"{wide:.5f} at h = 0.1, and {narrow:.5f} at h = 0.01.",
        judge(abs(narrow - stated) < abs(wide - stated) / 50),
    )


def _mean_of_the_correction(n: int = 10_000, x: float = 0.5) -> Claim:
    # As h shrinks, E r̂(x) is f(x) E{1 / f(x, θ̂)} given that one observation is x.
    z, weights = _Y[::10], phi(_Y[::10]) * _STEP * 10
    others, kept = z[:, None] / np.sqrt(n - 1), np.abs(z) < 7
    squares = stats.chi2(n - 2).ppf(stats.norm.cdf(z[kept]))
    mean = others + (x - others) / n
    sd = np.sqrt((squares + (n - 1) / n * (x - others) ** 2) / n)
    exact = n * (weights @ (sd * np.exp(((x - mean) / sd) ** 2 / 2 - x**2 / 2) - 1) @ weights[kept])
    score, covariance = np.array([x, x**2 - 1]), np.array([1, 0.5])
    stated = -score @ (covariance * score + [0, -0.75])
    omitted = (score**2 - [-1, 1 - 3 * x**2]) @ covariance / 2
    return Claim(
        "8B",
        "The mean of r̂ has the term of order 1/n that is stated.",
        f"For normal data at x = {x}, n (E r̂ − 1) is {exact:.3f}, against the stated "
        f"{stated:.3f}. Adding r·tr{{(u0 u0′ − v0)Σ}}/2 gives {stated + omitted:.3f}.",
        judge(abs(exact - stated) < 0.01, abs(exact - stated - omitted) < 0.01),
    )


def _integral(h: float = 0.05) -> Claim:
    x = marron_wand(2).rvs(200, random_state=0)
    integral = fit_density(x, "normal", h * x.std(), floor=False).raw_integral
    found, stated = (integral - 1) / h**4, stats.kurtosis(x) / 8
    return Claim(
        "8C",
        "The normal-start estimate integrates to about 1 + γ̂4 h⁴ / (8 σ̂⁴).",
        f"For 200 draws from case 2 and h = {h} σ̂, the excess over (h/σ̂)⁴ is {found:.3f}; "
        f"γ̂4/8 is {stated:.3f}.",
        judge(abs(found / stated - 1) < 0.02),
    )


def _home_turf() -> Iterator[Claim]:
    def scaled_mise(influence: Floats) -> float:
        """n 2√π MISE for large n, given an observation's (column) effect at each x (row)."""
        return float((influence**2 @ phi(_Y)).sum() * _STEP**2 / GAUSSIAN_ROUGHNESS)

    x, y, h = _Y[:, None], _Y, 0.5**0.5
    parametric = scaled_mise(phi(x) * (x * y + (x**2 - 1) * (y**2 - 1) / 2))
    bump = np.exp((y**2 - x**2 - ((x - y) / h) ** 2) / 2) * phi(np.zeros(1)) / h
    true = scaled_mise(bump - phi(x))
    estimated = scaled_mise(bump - phi(x) * (1 + h**2 * (y**2 - 1) / 2))
    best = [optimal_bandwidth(marron_wand(1), n).h for n in (5, 10**6)]
    yield Claim(
        "8D",
        "For normal data the best bandwidth is σ/√2, whatever n.",
        f"{best[0]:.6f} σ at n = 5, and {best[1]:.6f} σ at n = 10⁶.",
        judge(np.allclose(best, h)),
    )
    yield Claim(
        "8D",
        "The least MISE is then only 14% above the parametric one, of 7/8 in units of 1/(2√π σ n).",
        f"The parametric MISE is {parametric:.3f}. The estimator's is {true / parametric - 1:.0%} "
        f"above it with the true μ and σ, and {estimated / parametric - 1:.0%} with "
        "estimated ones.",
        judge(round(estimated / parametric, 2) == 1.14, round(true / parametric, 2) == 1.14),
    )
    yield Claim(
        "8D, Appendix II",
        "For normal data, estimating the parameters changes that MISE only at order 1/n².",
        f"In the same units it goes from {true:.3f} to {estimated:.3f}: a change of order 1/n.",
        judge(abs(estimated - true) < 1e-3),
    )
