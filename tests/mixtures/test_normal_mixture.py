import pickle

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

import hjortglad as hg
from tests.oracles import M, density, mp_parts


def test_density_and_distribution_function():
    x = np.array([[-2.0, 0.3], [1.0, 5.0]])
    np.testing.assert_allclose(M.pdf(x), density(M, x), rtol=1e-13)
    assert M.cdf(0.4) == pytest.approx(integrate.quad(M.pdf, -np.inf, 0.4)[0], rel=1e-10)
    assert M.logpdf(500) == pytest.approx(np.log(0.7) + stats.norm.logpdf(500, 1.2, 1.1))
    assert M.pdf([-np.inf, np.inf]).tolist() == M.bias_factor([-np.inf, 1e300]).tolist() == [0, 0]


@pytest.mark.parametrize("x", [-1.3, 0.2, 2.5])
def test_bias_factors_are_the_derivatives_that_define_them(x):
    parts, mu0, v0 = mp_parts(M)

    def f(y):
        return sum(p * mp.npdf(y, mu, sd) for p, mu, sd in parts)

    def f0(y):
        return mp.npdf(y, mu0, mp.sqrt(v0))

    assert M.second_derivative(x) == pytest.approx(float(mp.diff(f, x, 2)), rel=1e-11)
    expected = f0(x) * mp.diff(lambda y: f(y) / f0(y), x, 2)
    assert M.bias_factor(x) == pytest.approx(float(expected), rel=1e-11)


@pytest.mark.parametrize("order", range(7))
@pytest.mark.parametrize("central", [False, True])
def test_moments(order, central):
    centre = 0.69 * central
    expected = integrate.quad(lambda x: (x - centre) ** order * density(M, x), -20, 20)[0]
    assert M.moment(order, central) == pytest.approx(expected, abs=1e-9)
    assert M.variance == pytest.approx(M.moment(2, central=True))


def test_sampling_follows_the_density_and_the_seed():
    sample = M.rvs(20_000, random_state=1)
    assert stats.kstest(sample, M.cdf).pvalue > 0.01
    np.testing.assert_array_equal(sample, M.rvs(20_000, random_state=1))


def test_immutable_hashable_and_picklable():
    means = np.array([0.0, 1.0])
    mix = hg.NormalMixture([0.5, 0.5], means, [1, 2])
    means[0] = 9
    assert mix.means[0] == 0
    with pytest.raises(ValueError, match="read-only"):
        mix.means[0] = 9
    with pytest.raises(AttributeError, match="immutable"):
        mix.sds = [1, 1]
    assert {pickle.loads(pickle.dumps(mix)), mix} == {mix}


@pytest.mark.parametrize(
    ("weights", "means", "sds", "message"),
    [
        ([0.5, 0.6], [0, 1], [1, 1], "sum to 1"),
        ([1.5, -0.5], [0, 1], [1, 1], "weights must be positive"),
        ([1], [0], [0], "sds must be positive"),
        ([1], [np.nan], [1], "means must be finite"),
        ([1], [0, 1], [1], "same length"),
        ([], [], [], "non-empty"),
        ([1], ["a"], [1], "means must be real numbers"),
    ],
)
def test_bad_mixtures_are_refused(weights, means, sds, message):
    with pytest.raises(ValueError, match=message):
        hg.NormalMixture(weights, means, sds)
