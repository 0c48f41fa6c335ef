import mpmath as mp
import numpy as np
import pytest
from scipy.stats import norm

import hjortglad as hg
from hjortglad.theory.mise import MiseCurve
from tests.oracles import M, density, mise_by_quadrature, mp_mise, random_mixture

METHODS = ["new", "trad"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("mix", [M, *(random_mixture(seed, 0.3) for seed in range(4))])
def test_against_quadrature_of_the_definition(mix, method):
    h = 0.3 * mix.sd
    expected = mise_by_quadrature(mix, h, 20, method)
    assert hg.exact_mise(mix, h, 20, method) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("case", "h", "n"),
    [(3, 0.1478, 25), (5, 0.079, 25), (11, 0.2, 1000), (14, 2.5, 50), (2, 0.015, 10**9)],
)
def test_against_the_printed_formulas_in_mpmath(case, h, n, method):
    mix = hg.marron_wand(case)
    with mp.workdps(50):
        expected = float(mp_mise(mix, h, n, method))
    assert hg.exact_mise(mix, h, n, method) == pytest.approx(expected, rel=1e-10, abs=0)


def test_against_monte_carlo():
    n, h = 20, 0.6
    x = np.linspace(-7, 9, 81)
    data = M.rvs((4000, n, 1), random_state=0)
    start = norm(M.mean, M.sd).pdf
    estimates = start(x) * (norm.pdf(x, data, h) / start(data)).mean(axis=1)
    ise = np.trapezoid((estimates - density(M, x)) ** 2, x)
    assert abs(ise.mean() - hg.exact_mise(M, h, n)) < 3 * ise.std() / np.sqrt(ise.size)


def test_an_ever_wider_start_gives_the_kernel_formula():
    kernel = float(mp_mise(M, 0.6, 20, "trad"))
    gaps = [abs(MiseCurve(M, sd**-2)(np.array(0.6), 20) / kernel - 1) for sd in (1e1, 1e3, 1e5)]
    assert gaps[0] > 1e-4 > gaps[1] > 1e-9 > gaps[2]


@pytest.mark.parametrize("n", [1, 20, 10**9])
def test_the_gaussian_case_is_8d(n):
    sd, h = 1.3, np.array([0.1, 0.6, 1.29])
    expected = (sd / h / np.sqrt(sd**2 - h**2) - 1 / sd) / (2 * np.sqrt(np.pi) * n)
    np.testing.assert_allclose(hg.exact_mise(hg.NormalMixture([1], [4], [sd]), h, n), expected)


def test_the_value_of_the_r_package_ks():
    assert hg.exact_mise(hg.marron_wand(3), 0.1481, 25, "trad") == pytest.approx(
        0.1032183, abs=5e-8
    )


def test_infinite_exactly_from_the_divergence():
    mix = hg.marron_wand(5)
    limit = mix.variance / np.sqrt(2 - mix.variance)
    below, above, far = hg.exact_mise(mix, limit * np.array([1 - 1e-9, 1 + 1e-9, 1e9]), 25)
    assert 0 < below < above == far == np.inf


@pytest.mark.parametrize("sd", [0.75, 0.8, 0.9, 1.0, 1.1, 1.3, 1.7, 2.3, 3.1])
def test_the_divergence_itself_is_infinite_however_it_rounds(sd):
    curve = MiseCurve(hg.NormalMixture([0.4, 0.6], [0, 0], [0.5, sd]), precision=1)
    assert curve.divergence == pytest.approx(1 / np.sqrt(2 * sd**2 - 1), rel=1e-14)
    assert curve(np.array(curve.divergence), 25) == np.inf


def test_a_mise_beyond_the_largest_float_is_infinite_not_nan():
    mix = hg.NormalMixture([0.9999, 0.0001], [0, 1000], [1, 1])
    assert np.finfo(float).max < mp_mise(mix, 5, 25, "new") < mp.inf
    assert hg.exact_mise(mix, 5, 25) == np.inf


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", range(1, 16))
def test_never_nan_or_negative(case, method):
    h = np.geomspace(1e-200, 1e200, 2000).reshape(40, 50)
    values = hg.exact_mise(hg.marron_wand(case), h, 25, method)
    assert values.shape == h.shape
    assert (values > 0).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("shift", "scale"), [(2.0**20, 1), (0, 1e9), (0, 1e-9), (0, -1)])
def test_location_and_scale_change_nothing(shift, scale, method):
    mix = hg.NormalMixture([0.2, 0.3, 0.5], [-1.25, 0.5, 0.875], [0.1, 1.1, 0.4])
    unit = abs(scale)
    moved = hg.NormalMixture(mix.weights, scale * mix.means + shift, unit * mix.sds)

    def invariants(m, unit):
        h, mise = hg.optimal_bandwidth(m, 70, method)
        at_fixed_h = hg.exact_mise(m, 0.2 * unit, 70, method)
        rho = [hg.difficulty(m, method, norm) for norm in (1, 2)]
        return [h / unit, mise * unit, at_fixed_h * unit, hg.roughness(m, method) * unit**5, *rho]

    np.testing.assert_allclose(invariants(moved, unit), invariants(mix, 1), rtol=1e-10)


@pytest.mark.parametrize(("h", "n"), [(0, 5), (-1, 5), (np.nan, 5), (1, 0), (1, 2.5), (1, True)])
def test_bad_arguments(h, n):
    with pytest.raises(ValueError, match=r"[hn] must be"):
        hg.exact_mise(M, h, n)
