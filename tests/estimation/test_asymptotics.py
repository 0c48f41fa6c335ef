"""The paper's expansions, against the estimators themselves."""

import numpy as np
import pytest
from scipy import stats

import hjortglad as hg
from tests.estimation.plain import FITS, RAW
from tests.oracles import M

START, T = stats.norm(M.mean, M.sd), np.array([-0.6, 0.3, 2.0])
KERNEL_ROUGHNESS = 1 / (2 * np.sqrt(np.pi))


@pytest.mark.parametrize(("start", "method"), [("uniform", "trad"), (START, "new")])
def test_the_bias_of_1_2_and_2_2(start, method):
    # The estimator is linear, so a fine grid weighted by f gives its mean.
    x, h = np.linspace(-7, 9, 4001), 0.02
    mean = hg.fit_density(x, start, h, weights=M.pdf(x), **RAW).pdf(T)
    assert (mean - M.pdf(T)) / (h**2 / 2) == pytest.approx(M.bias_factor(T, method), rel=0.01)


@pytest.mark.parametrize("method", ["trad", "new"])
def test_4_1_approaches_the_exact_mise(method):
    h, n = 0.01, 10**9
    amise = h**4 * hg.roughness(M, method) / 4 + KERNEL_ROUGHNESS / (n * h)
    assert amise == pytest.approx(hg.exact_mise(M, h, n, method), rel=0.01)


def test_the_bias_of_7_2():
    ticks, h = np.linspace(-6, 8, 281), np.array([0.07, 0.05])
    x = np.stack(np.meshgrid(ticks, ticks), axis=-1).reshape(-1, 2)
    t = np.array([-0.6, 2.0])
    mean = hg.fit_density(x, "uniform", h, weights=M.pdf(x).prod(axis=1)).pdf(t)
    expected = (h**2 / 2) @ (M.second_derivative(t) * M.pdf(t[::-1]))
    assert mean - M.pdf(t).prod() == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("start", "truth"), [("normal", START), ("gamma", stats.gamma(3))])
def test_scores_and_influence_give_the_effect_of_one_observation(start, truth):
    x, t = truth.ppf((np.arange(2000) + 0.5) / 2000), truth.ppf([0.1, 0.4, 0.97])
    fitted = hg.fit_density(x, start, 0.1).start
    change = np.log(FITS[start](np.append(x, 2.5))(t)) - fitted.logpdf(t)
    linear = fitted.scores(t) @ fitted.influence(np.array(2.5)) / 2001
    assert change == pytest.approx(linear, rel=0.01)
