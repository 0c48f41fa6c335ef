import mpmath as mp
import numpy as np
import pytest

import hjortglad as hg
from hjortglad.theory.optimum import amise_bandwidth, optimal_bandwidths
from tests.oracles import M, mp_mise, random_mixture


@pytest.mark.parametrize("method", ["new", "trad"])
@pytest.mark.parametrize(
    ("case", "n"), [(2, 1000), (3, 25), (5, 25), (10, 50), (12, 50), (13, 1000), (6, 10**9)]
)
def test_a_newton_step_in_mpmath_does_not_move_the_optimum(case, n, method):
    mix = hg.marron_wand(case)
    h, mise = hg.optimal_bandwidth(mix, n, method)
    with mp.workdps(50):
        value, slope, curvature = mp.diffs(lambda h: mp_mise(mix, h, n, method), mp.mpf(h), 2)
    assert abs(slope / curvature) < 1e-8 * h
    assert mise == pytest.approx(float(value), rel=1e-10, abs=0)


@pytest.mark.parametrize("method", ["new", "trad"])
@pytest.mark.parametrize("seed", range(25))
def test_no_bandwidth_on_a_dense_grid_does_better(seed, method):
    mix, n = random_mixture(seed, 0.003), [1, 7, 50, 3000, 10**9][seed % 5]
    best = hg.optimal_bandwidth(mix, n, method)
    grid = hg.exact_mise(mix, np.geomspace(1e-6, 1e3, 6000), n, method)
    assert best.mise <= grid.min() * (1 + 1e-10)
    assert best.mise == pytest.approx(hg.exact_mise(mix, best.h, n, method), rel=1e-10)


def test_the_claw_jumps_between_its_two_minima_at_the_right_size():
    h = np.geomspace(0.05, 1, 3000)
    for n in range(45, 62):
        expected = h[hg.exact_mise(hg.marron_wand(10), h, n).argmin()]
        assert hg.optimal_bandwidth(hg.marron_wand(10), n).h == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("rare", [1e-3, 1e-6, 1e-10])
def test_a_minimum_hard_against_the_divergence(rare):
    mix = hg.NormalMixture([1 - rare, rare], [0, 0], [1, 5])
    limit = mix.variance / np.sqrt(50 - mix.variance)
    best = hg.optimal_bandwidth(mix, 25)
    grid = hg.exact_mise(mix, limit * (1 - np.geomspace(1e-13, 0.9, 20_000)), 25)
    assert 0.98 * limit < best.h < limit
    assert best.mise <= grid.min() * (1 + 1e-10)


@pytest.mark.parametrize("n", [1, 25, 10**9])
def test_the_gaussian_optimum_of_8d(n):
    best = hg.optimal_bandwidth(hg.NormalMixture([1], [-3], [1.3]), n)
    np.testing.assert_allclose(best, [1.3 / np.sqrt(2), 1 / (2 * np.sqrt(np.pi) * 1.3 * n)], 1e-9)


@pytest.mark.parametrize(
    ("rare", "far", "n", "method"),
    [
        (1e-4, 1000, 1, "new"),
        (1e-5, 100, 2000, "new"),
        (1e-5, 1000, 1, "trad"),
        (1e-5, 1000, 25, "new"),
        (1e-6, 1000, 1, "new"),
    ],
)
def test_the_scan_reaches_the_minimum_despite_a_rare_far_component(rare, far, n, method):
    mix = hg.NormalMixture([1 - rare, rare], [0, far], [1, 1])
    grid = hg.exact_mise(mix, np.geomspace(1e-4, 10, 2000), n, method)
    assert hg.optimal_bandwidth(mix, n, method).mise <= grid.min() * (1 + 1e-10)


@pytest.mark.parametrize("method", ["new", "trad"])
def test_a_size_has_the_same_answer_whatever_the_others(method):
    mix = hg.NormalMixture([0.3, 0.7], [0, 1], [0.01, 1])
    among_others = optimal_bandwidths(mix, [1, 25, 10**7], method)[:2]
    alone = [hg.optimal_bandwidth(mix, n, method) for n in (1, 25)]
    np.testing.assert_allclose(among_others, alone, rtol=1e-12)


@pytest.mark.parametrize("sd", [0.3, 1.7])
def test_the_asymptotic_bandwidth_of_a_normal_is_the_normal_reference_rule(sd):
    roughness = 3 / (8 * np.sqrt(np.pi) * sd**5)
    assert amise_bandwidth(roughness, 70) == pytest.approx(sd * (4 / (3 * 70)) ** 0.2, rel=1e-14)
    assert amise_bandwidth(0.0, 70) == np.inf


def test_a_bad_size_is_refused_by_name():
    with pytest.raises(ValueError, match=r"^n must be"):
        hg.optimal_bandwidth(M, 0)
