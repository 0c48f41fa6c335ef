"""The misprints of docs/errata.md that concern the exact theory: as printed, and mended."""

import numpy as np
import pytest
from scipy import optimize
from scipy.special import eval_hermitenorm
from scipy.stats import norm

import hjortglad as hg
from tests.oracles import M, mise_by_quadrature, mp_mise


def test_g_i_before_a9():
    truth = mise_by_quadrature(M, 0.6, 20, "new")
    assert float(mp_mise(M, 0.6, 20, "new")) == pytest.approx(truth, rel=1e-9)
    assert truth == pytest.approx(0.0174427, abs=5e-8)
    assert float(mp_mise(M, 0.6, 20, "new", misprinted_g=True)) == pytest.approx(0.017777, abs=5e-7)


def six_terms(mend_t5, mend_sign):
    p, mu, v = M.weights, M.means, M.sds**2
    a, b = 1 / v - 1 / M.variance, (mu - M.mean) / M.variance
    c, d = b**2 - a, -2 * a * b
    spread = np.sqrt(v[:, None] + v)
    delta = (mu - mu[:, None]) / spread

    def term(left, right, r, s):
        sign = (-1) ** s * (-1 if r + s == 3 and not mend_sign else 1)
        overlap = eval_hermitenorm(r + s, delta) * norm.pdf(delta) / spread ** (r + s + 1)
        return sign * (p * left) @ overlap @ (p * right)

    av, avv = a**2 * v, a**2 * v**2
    return (
        term(c, c, 0, 0)
        + 2 * term(c, d * v, 0, 1)
        + 2 * (term(c, avv, 0, 2) + term(c, av, 0, 0))
        + term(d * v, d * v, 1, 1)
        + 2 * (term(d * v, avv, *((1, 2) if mend_t5 else (2, 1))) + term(d * v, av, 1, 0))
        + (term(avv, avv, 2, 2) + term(avv, av, 2, 0) + term(av, avv, 0, 2) + term(av, av, 0, 0))
    )


def test_the_two_slips_of_a1_cancel():
    assert six_terms(True, True) == pytest.approx(hg.roughness(M), rel=1e-12)
    assert six_terms(False, False) == pytest.approx(0.155714, abs=5e-7)
    assert six_terms(True, False) == pytest.approx(0.168206, abs=5e-7)


def test_8d_lacks_a_term():
    sd, n, h = 1.3, 20, 0.6
    printed = (1 - 1 / n) / sd + sd / (n * h * np.sqrt(sd**2 - h**2)) - 2 / sd
    truth = mise_by_quadrature(hg.NormalMixture([1], [0], [sd]), h, n, "new")
    assert printed < 0
    assert (printed + 1 / sd) / (2 * np.sqrt(np.pi)) == pytest.approx(truth, rel=1e-9)
    assert truth == pytest.approx(0.015649, abs=5e-7)


def test_iab_needs_h_squared_to_give_the_stated_minimum():
    x, n = np.linspace(-15, 17, 200_001), 300
    bias, root = np.trapezoid(abs(M.bias_factor(x)), x), np.trapezoid(np.sqrt(M.pdf(x)), x)
    kernel = 1 / (2 * np.sqrt(np.pi))
    least = optimize.minimize_scalar(
        lambda h: h**2 * bias / 2 + np.sqrt(2 / np.pi * kernel / (n * h)) * root, bounds=(0.01, 3)
    ).fun
    stated = 1.25 * (8 / np.pi**2) ** 0.2 * (kernel / n) ** 0.4 * hg.difficulty(M, norm=1)
    assert least == pytest.approx(stated, rel=1e-6)


def test_a8_overflows_just_above_the_printed_bandwidths_of_case_3():
    mix = hg.marron_wand(3)

    v = mix.sds**2
    a, m = 1 / v - 1 / mix.variance, mix.means / v - mix.mean / mix.variance

    def exponent(h):
        return np.max(0.5 * m**2 * h**2 / (1 + h**2 * a))

    assert exponent(0.0728) < np.log(np.finfo(float).max) < exponent(0.0735)
