"""`hdi` and `modes`. A given start with an infinite bandwidth is a known distribution."""

import numpy as np
import pytest
from scipy import optimize, stats

import hjortglad as hg
from tests.estimation.plain import ERUPTIONS

rng = np.random.default_rng


def exactly(law):
    return hg.fit_density(law.rvs(20, random_state=0), law, np.inf)


def mass(estimate, intervals):
    return sum(estimate.cdf(high) - estimate.cdf(low) for low, high in intervals)


@pytest.mark.parametrize("level", [0.2, 0.5, 0.9, 0.999])
@pytest.mark.parametrize(
    "law", [stats.norm(3, 2), stats.gamma(2.5), stats.lognorm(1), stats.beta(2, 5), stats.t(2)]
)
def test_one_peak_gives_the_shortest_interval(law, level):
    def width(below):
        return law.ppf(below + level) - law.ppf(below)

    below = optimize.minimize_scalar(width, bounds=(0, 1 - level), options={"xatol": 1e-12}).x
    (found,) = exactly(law).hdi(level)
    assert found == pytest.approx(law.ppf([below, below + level]), abs=0.01 * width(below) + 2e-3)
    assert np.diff(law.cdf(found)) == pytest.approx(level, abs=1e-6)


def test_edges_poles_and_a_level_top():
    assert exactly(stats.expon()).hdi(0.9) == [pytest.approx((0, np.log(10)), abs=1e-6)]
    arcsine = stats.beta(0.5, 0.5)
    ends = [0, arcsine.ppf(0.25), arcsine.ppf(0.75), 1]
    assert np.ravel(exactly(arcsine).hdi(0.5)) == pytest.approx(ends, abs=1e-3)
    assert exactly(stats.uniform(2, 4)).hdi(0.5) == [pytest.approx((3, 5), abs=1e-3)]
    assert exactly(stats.expon()).modes() == pytest.approx([0], abs=1e-9)
    assert sorted(exactly(arcsine).modes()) == pytest.approx([0, 1], abs=1e-9)


@pytest.mark.parametrize("case", [2, 6, 8, 9, 10, 14])
def test_the_marron_wand_densities_against_a_fine_grid(case):
    law, t = hg.marron_wand(case), np.linspace(-5, 5, 200_001)
    p, estimate = law.pdf(t), exactly(law)
    tops = 1 + np.flatnonzero((p[1:-1] > p[:-2]) & (p[1:-1] > p[2:]))
    assert sorted(estimate.modes()) == pytest.approx(t[tops], abs=1e-3)
    assert (np.diff(law.pdf(estimate.modes())) < 1e-5).all()
    descending = np.sort(p)[::-1]
    height = descending[np.searchsorted(np.cumsum(descending) * 5e-5, 0.6)]
    assert np.ravel(estimate.hdi(0.6)) == pytest.approx(t[:-1][np.diff(p > height)], abs=0.01)


def test_old_faithful_has_two_peaks_of_equal_height_at_their_ends():
    estimate = hg.fit_density(ERUPTIONS)
    intervals = estimate.hdi(0.8)
    assert len(intervals) == 2
    assert mass(estimate, intervals) == pytest.approx(0.8)
    assert np.ptp(estimate.logpdf(intervals)) < 0.01
    assert sorted(estimate.modes()) == pytest.approx([1.9, 4.45], abs=0.1)


@pytest.mark.parametrize("n", [200, 5000, 100_000])
@pytest.mark.parametrize("law", [stats.norm(), stats.logistic(), stats.t(3)])
def test_lonely_observations_and_ripples_are_no_modes(law, n):
    estimate = hg.fit_density(law.rvs(n, random_state=1))
    assert estimate.modes().size == 1
    assert mass(estimate, estimate.hdi(0.9)) == pytest.approx(0.9)


def test_the_heavy_tails_add_no_mode_between_far_clusters():
    x = np.append(rng(0).normal(size=200), rng(1).normal(500, 1, 100))
    assert hg.fit_density(x, transform=None).modes() == pytest.approx([0, 500], abs=0.5)


def test_point_masses_and_spikes_come_first():
    x = np.append(np.zeros(300), rng(0).normal(10, 1, 700))
    mixed, spiked = hg.fit_density(x, point_masses=[0]), hg.fit_density(x)
    assert mixed.hdi(0.2) == [(0, 0)]
    half = stats.norm.ppf(0.5 + 0.6 / 0.7 / 2)
    for estimate in (mixed, spiked):
        at_zero, rest = estimate.hdi(0.9)
        assert at_zero == pytest.approx((0, 0), abs=1e-4)
        assert rest == pytest.approx((10 - half, 10 + half), abs=0.1)
        assert mass(estimate, [rest]) == pytest.approx(0.6, abs=1e-5)
        assert estimate.modes() == pytest.approx([0, 10], abs=0.3)


def test_a_point_mass_beside_an_interval_joins_it():
    x = np.append(np.zeros(300), rng(0).exponential(1, 700))
    ((low, high),) = hg.fit_density(x, point_masses=[0], support=(0, None)).hdi(0.9)
    assert (low, high) == (0, pytest.approx(np.log(7), abs=0.15))


def test_a_discrete_fit():
    estimate = hg.fit_density(
        np.arange(7), frequencies=[50, 3000, 2000, 100, 500, 4000, 350], discrete=True
    )
    assert estimate.modes().tolist() == [5, 1]
    assert estimate.hdi(0.85) == [(1, 2), (5, 5)]
    assert estimate.hdi(0.93) == [(1, 2), (4, 5)]


@pytest.mark.parametrize("level", [0, 1, 95, np.nan])
def test_a_bad_level(level):
    with pytest.raises(ValueError, match="level"):
        hg.fit_density(ERUPTIONS, "normal").hdi(level)
