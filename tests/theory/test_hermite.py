import mpmath as mp
import numpy as np
import pytest
from scipy.special import eval_hermitenorm, factorial
from scipy.stats import norm

from hjortglad import HermiteExpansion

ROOT_PI = np.sqrt(np.pi)


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("order", [3, 6, 14])
def test_roughness_against_quadrature_of_4_2(robust, order):
    j = np.arange(order + 1)
    c = np.random.default_rng(order).normal(0, 0.1, order + 1) * np.sqrt(factorial(j))
    c[:3] = [0.9, 0.1, -0.2] if robust else [1, 0, 0]
    expansion, x = HermiteExpansion(c, 2, 1.7, robust), np.linspace(-16, 20, 72_001)
    f0 = norm.pdf(x, 2, 1.7)
    r = eval_hermitenorm(j, (x[:, None] - 2) / 1.7 * 2 ** (robust / 2)) @ (c / factorial(j))
    assert expansion.pdf(x) == pytest.approx(f0 * r)
    for method, factor, curve in (("trad", 1, f0 * r), ("new", f0[1:-1], r)):
        bias = factor * np.diff(curve, 2) / (x[1] - x[0]) ** 2
        assert np.abs(expansion.bias_factor(x[1:-1], method) - bias).max() < 1e-5 * abs(bias).max()
        assert expansion.roughness(method) == pytest.approx(np.trapezoid(bias**2, x[1:-1]), 1e-5)


def test_4_5_and_its_companion():
    g3, g4, g5, sd = 0.4, -0.3, 0.7, 1.3
    expansion = HermiteExpansion([1, 0, 0, g3, g4, g5], 5, sd)
    new = 2 / 3 * g3**2 + g4**2 / 4 + 5 / 72 * g5**2 - g3 * g5 / 3
    trad = 1 + 35 / 48 * g4 + 35 / 32 * g3**2 + 385 / 1024 * g4**2
    trad += 1001 / 10240 * g5**2 - 77 / 128 * g3 * g5
    assert expansion.roughness("new") == pytest.approx(3 / (8 * ROOT_PI * sd**5) * new)
    assert expansion.roughness("trad") == pytest.approx(3 / (8 * ROOT_PI * sd**5) * trad)


def test_the_fourth_order_case_of_4c():
    d0, d1, d2, d3, d4 = deltas = 0.9, 0.2, -0.3, 0.15, 0.4
    trad = 3 * d0**2 + 15 * d1**2 + 39 / 2 * d2**2 + 25 / 2 * d3**2 + 41 / 8 * d4**2
    trad += -12 * d0 * d2 - 20 * d1 * d3 - 14 * d2 * d4 + 2 * d0 * d4
    expansion = HermiteExpansion(deltas, robust=True)
    assert expansion.roughness("trad") == pytest.approx(trad / (8 * ROOT_PI))


@pytest.mark.parametrize("order", [4, 120])
def test_4_7_to_any_order(order):
    deltas = np.random.default_rng(0).normal(size=order + 1) * factorial(range(order + 1)) ** 0.4
    total = mp.fsum(mp.mpf(delta) ** 2 / mp.factorial(j) for j, delta in enumerate(deltas[2:]))
    expansion = HermiteExpansion(deltas, sd=2, robust=True)
    assert expansion.roughness() == pytest.approx(2 / ROOT_PI / 2**5 * float(total), rel=1e-9)


@pytest.mark.parametrize(
    ("gammas", "expected"),
    [([], True), ([0, 3.99], True), ([0, 4.01], False), ([0.1], False), ([1.0, 2.4], True)],
)
def test_where_the_expansion_is_a_density(gammas, expected):
    assert HermiteExpansion([1, 0, 0, *gammas]).is_density() is expected


def test_gammas_must_begin_at_order_zero():
    with pytest.raises(ValueError, match="must begin 1, 0, 0"):
        HermiteExpansion([0.4, 0.5])
