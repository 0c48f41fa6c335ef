"""The contract of SciPy's distributions, against its own objects."""

import numpy as np
import pytest
from scipy import special, stats

import hjortglad as hg

rng = np.random.default_rng
COUNTS = rng(0).negative_binomial(3, 0.4, 600)
# How the data were stored, and how a user writes the k-th step.
GRIDS = {
    "whole": (COUNTS, lambda k: k),
    "tenths by product": (COUNTS * 0.1, lambda k: k / 10),
    "tenths by quotient": (COUNTS / 10, lambda k: k * 0.1),
    "stored in single": ((COUNTS / 10 + 1.3).astype("float32"), lambda k: (k + 13) / 10),
    "asked in single": (COUNTS / 100, lambda k: (k / 100).astype("float32")),
    "thirds to 5 places": ((COUNTS / 3 + 1).round(5), lambda k: k / 3 + 1),
}


@pytest.mark.parametrize("kind", GRIDS)
def test_every_method_agrees_with_rv_discrete(kind):
    x, written = GRIDS[kind]
    ours, k = hg.fit_density(x, discrete=True), np.arange(0, COUNTS.max() + 2)
    values, masses = np.array([*ours.point_masses.items()]).T
    steps = np.arange(values.size) - np.searchsorted(values, x.min())
    theirs, t = stats.rv_discrete(values=(steps, masses)), np.append(k, k + 0.5)
    for method in ("pmf", "cdf", "sf", "logpmf", "logcdf", "logsf"):
        found = getattr(ours, method)(written(t))
        assert found == pytest.approx(getattr(theirs, method)(t), rel=1e-6, abs=1e-12), method
    q = rng(1).uniform(0.01, 0.99, 50)
    for method in ("ppf", "isf", "interval"):
        expected = written(np.array(getattr(theirs, method)(q)))
        assert np.array(getattr(ours, method)(q)) == pytest.approx(expected, abs=1e-4), method
    assert ours.ppf(ours.cdf(written(k))) == pytest.approx(written(k), abs=1e-4)
    assert ours.isf(ours.sf(written(k))) == pytest.approx(written(k), abs=1e-4)
    assert ours.grid(bounds=written(np.array([3, 7])))[0].size == 5


def test_a_number_just_under_a_step_is_under_it():
    estimate = hg.fit_density(COUNTS, discrete=True)
    assert (estimate.cdf(3 - 1e-9), estimate.pmf(3 - 1e-9)) == (estimate.cdf(2), 0)


def test_isf_inverts_sf_at_a_point_mass():
    estimate = hg.fit_density(rng(0).gamma(2, size=150).clip(1, 4), point_masses=[1, 4])
    assert estimate.isf(estimate.sf([1, 4])).tolist() == [1, 4]


@pytest.mark.parametrize("n", [100, 1000, 20_000])
def test_discrete_modes_are_those_of_the_law(n):
    for law in (stats.nbinom(2, 0.05), stats.geom(0.02), stats.poisson(400)):
        assert hg.fit_density(law.rvs(n, random_state=n), discrete=True).modes().size == 1
    two = rng(n).poisson(rng(0).choice([2.5, 20.5], n, p=[0.6, 0.4]))
    assert hg.fit_density(two, discrete=True).modes() == pytest.approx([2, 20], abs=3)


def test_log_tails_keep_their_digits_where_the_tails_underflow():
    x, t = np.array([0, 1, 3.0]), np.array([[-1e4, -40, -5, -2.4], [1, 5, 8, 300]])
    estimate = hg.fit_density(x, "uniform", 0.5)
    for method in ("logcdf", "logsf"):
        exact = special.logsumexp(getattr(stats.norm, method)(t[..., None], x, 0.5), -1, 1 / 3)
        assert getattr(estimate, method)(t) == pytest.approx(exact, rel=1e-6, abs=1e-12)
    assert estimate.logsf([-np.inf, np.inf]).tolist() == [0, -np.inf]
    assert np.isnan(estimate.logcdf(np.nan))


def test_log_tails_of_a_start_alone_and_at_a_limit():
    law, x = stats.gamma(3), rng(0).gamma(3, size=50)
    estimate, t = hg.fit_density(x, law, np.inf, floor=False), np.array([-1, 1e-30, 1e-3, 2, 600])
    assert estimate.logcdf(t) == pytest.approx(law.logcdf(t), rel=1e-6, abs=1e-12)
    assert estimate.logsf(t) == pytest.approx(law.logsf(t), rel=1e-6, abs=1e-12)


def test_a_marginal_has_the_spikes_of_its_column():
    x = rng(0).gamma(3, size=(500, 2))
    x[:200, 1] = 0
    joint = hg.fit_density(x)
    assert joint.marginal(1).spikes == pytest.approx({0: 0.4}, abs=0.01)
    assert joint.marginal(1).modes() == pytest.approx([0, 2], abs=0.7)
    assert joint.marginal(0).spikes == {}
