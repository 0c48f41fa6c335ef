"""Slow, plain versions of the mathematics, written from the paper and not from the package."""

import mpmath as mp
import numpy as np
from scipy.stats import norm

from hjortglad import NormalMixture

M = NormalMixture([0.3, 0.7], [-0.5, 1.2], [0.6, 1.1])
X = np.array([0.4, 1.1, 1.7, 2.9, 4.2])


def random_mixture(seed, narrowest=0.1):
    rng = np.random.default_rng(seed)
    k = rng.integers(2, 6)
    sds = np.exp(rng.uniform(np.log(narrowest), 0.3, k))
    return NormalMixture(rng.dirichlet(np.ones(k)), rng.normal(0.7, 1.3, k), sds)


def components(mix):
    return list(zip(mix.weights, mix.means, mix.sds, strict=True))


def density(mix, x):
    return sum(p * norm.pdf(x, mu, sd) for p, mu, sd in components(mix))


def bias_factor(mix, x, method):
    """Equations (5.2) and (5.3)."""
    mu0 = mix.weights @ mix.means
    precision = (method == "new") / (mix.weights @ (mix.sds**2 + (mix.means - mu0) ** 2))
    return sum(
        p
        * norm.pdf(x, mu, sd)
        * (precision - 1 / sd**2 + ((x - mu) / sd**2 - (x - mu0) * precision) ** 2)
        for p, mu, sd in components(mix)
    )


def mp_parts(mix):
    parts = [tuple(map(mp.mpf, map(float, part))) for part in components(mix)]
    total = sum(p for p, _, _ in parts)
    parts = [(p / total, mu, sd) for p, mu, sd in parts]
    mu0 = sum(p * mu for p, mu, _ in parts)
    return parts, mu0, sum(p * (sd**2 + (mu - mu0) ** 2) for p, mu, sd in parts)


def mp_overlap(parts, extra):
    return sum(
        p * q * mp.npdf(mu, nu, mp.sqrt(sd**2 + tau**2 + extra))
        for p, mu, sd in parts
        for q, nu, tau in parts
    )


def mp_mise(mix, h, n, method, misprinted_g=False):
    """Equation (5.4), or (A.7)–(A.10) symbol for symbol, at the current mpmath precision."""
    parts, mu0, v0 = mp_parts(mix)
    h, n = mp.mpf(h), mp.mpf(n)
    t = h**2
    if method == "trad":
        a1, b = mp_overlap(parts, 2 * t), mp_overlap(parts, t)
        return (1 - 1 / n) * a1 + 1 / (2 * mp.sqrt(mp.pi) * h * n) - 2 * b + mp_overlap(parts, 0)
    rows, a1, a2, b = [], 0, 0, 0
    for p, mu, sd in parts:
        v = sd**2
        a, m = 1 / v - 1 / v0, mu / v - mu0 / v0
        b2 = 1 + t * a
        front = p * mp.npdf(mu, 0, sd)
        rows.append((front, mu, v, b2, a * a * t / b2, a * m * t / b2, m * m * t / b2))
        e2 = 2 + t / v - 2 * t / v0
        f2 = 1 / v - (1 / v - 2 / v0) ** 2 * t / e2
        g = mu / v - (1 / v - 2 / v0) * (mu / (v0 if misprinted_g else v) - 2 * mu0 / v0) * t / e2
        exponent = g**2 / f2 - mu**2 / v + (mu / v - 2 * mu0 / v0) ** 2 * t / e2
        a2 += p / mp.sqrt(2 * mp.pi * t * v * e2 * f2) * mp.exp(exponent / 2)
    for front_i, mu_i, v_i, b2_i, aa_i, am_i, mm_i in rows:
        for front_j, mu_j, v_j, b2_j, aa_j, am_j, mm_j in rows:
            k2, ell = 1 / v_i + 1 / v_j - aa_i, mu_i / v_i + mu_j / v_j - am_i
            c2, d = k2 - aa_j, ell - am_j
            front = mp.sqrt(2 * mp.pi) * front_i * front_j
            a1 += front / mp.sqrt(b2_i * b2_j * c2) * mp.exp((d**2 / c2 + mm_i + mm_j) / 2)
            b += front / mp.sqrt(b2_i * k2) * mp.exp((mm_i + ell**2 / k2) / 2)
    return (1 - 1 / n) * a1 + a2 / n - 2 * b + mp_overlap(parts, 0)


def mise_by_quadrature(mix, h, n, method):
    """Squared bias plus variance, by the trapezoid rule over both x and the observation y."""
    x, step = np.linspace(mix.mean - 14 * mix.sd, mix.mean + 14 * mix.sd, 1401, retstep=True)
    log_start = norm.logpdf(x, mix.mean, mix.sd) * (method == "new")
    bump = np.exp(norm.logpdf(x[:, None], x, h) + log_start[:, None] - log_start)
    f = density(mix, x)
    mean, second = bump @ f * step, bump**2 @ f * step
    return np.sum((mean - f) ** 2 + (second - mean**2) / n) * step
