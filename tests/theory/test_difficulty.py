import mpmath as mp
import numpy as np
import pytest
from scipy import integrate
from scipy.optimize.elementwise import find_root

import hjortglad as hg
from tests.oracles import M, bias_factor, density, mp_parts, random_mixture

MIXTURES = [M, *map(hg.marron_wand, range(2, 16)), *(random_mixture(s, 0.02) for s in range(6))]


def fine_grid(mix):
    return np.linspace(min(mix.means - 13 * mix.sds), max(mix.means + 13 * mix.sds), 40_001)


@pytest.mark.parametrize("method", ["new", "trad"])
@pytest.mark.parametrize("mix", MIXTURES)
def test_roughness_and_rho_against_quadrature(mix, method):
    x = fine_grid(mix)
    expected = np.trapezoid(bias_factor(mix, x, method) ** 2, x)
    assert hg.roughness(mix, method) == pytest.approx(expected, rel=1e-10)
    assert hg.difficulty(mix, method) == pytest.approx(mix.sd * expected**0.2, rel=1e-10)


@pytest.mark.parametrize("method", ["new", "trad"])
@pytest.mark.parametrize("mix", MIXTURES)
def test_rho1_against_quadrature_between_the_kinks(mix, method):
    x = fine_grid(mix)

    def g(y):
        return bias_factor(mix, y, method)

    cells = np.flatnonzero(np.diff(np.sign(g(x))))
    roots = find_root(g, (x[cells], x[cells + 1]), tolerances={"xatol": 1e-9}).x
    edges = np.union1d(x[::10], roots)
    width = np.diff(edges)[:, None]
    pieces = integrate.fixed_quad(lambda u: width * abs(g(edges[:-1, None] + width * u)), 0, 1, n=8)
    expected = np.trapezoid(np.sqrt(density(mix, x)), x) ** 0.8 * pieces[0].sum() ** 0.2
    assert hg.difficulty(mix, method, norm=1) == pytest.approx(expected, rel=1e-9)


# At ±2e-5 the closed form has only six digits left, and at ±2e-7 three.
@pytest.mark.parametrize(
    "mix", [M, *(hg.NormalMixture([0.3, 0.7], [-d, d], [1, 1]) for d in (2e-3, 2e-5, 2e-7))]
)
def test_roughness_against_mpmath_even_where_the_closed_form_cancels(mix):
    with mp.workdps(40):
        parts, mu0, v0 = mp_parts(mix)

        def f0(x):
            return mp.npdf(x, mu0, mp.sqrt(v0))

        def r(x):
            return sum(p * mp.npdf(x, mu, sd) for p, mu, sd in parts) / f0(x)

        expected = sum((f0(x) * mp.diff(r, x, 2)) ** 2 for x in mp.linspace(-9, 9, 73)) / 4
    assert hg.roughness(mix) == pytest.approx(float(expected), rel=2e-8, abs=0)


@pytest.mark.parametrize("norm", [1, 2])
def test_a_normal_has_no_bias_however_it_is_written(norm):
    assert hg.difficulty(hg.NormalMixture([0.1, 0.2, 0.7], [0.3] * 3, [1.7] * 3), norm=norm) == 0


def test_bad_arguments():
    with pytest.raises(ValueError, match="method"):
        hg.roughness(M, "kernel")
    with pytest.raises(ValueError, match=r"^norm must be 1 or 2, got 3$"):
        hg.difficulty(M, norm=3)
    with pytest.raises(ValueError, match="NormalMixture"):
        hg.roughness(3)
