import numpy as np
import pytest
from scipy.stats import norm

from hjortglad.mixtures.catalogue import marron_wand
from hjortglad.theory.ise import exact_ise, ise_of_each
from tests.estimation.plain import double_sum
from tests.oracles import density, random_mixture


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("sd", [1.4, np.inf])
def test_a4_to_a6_against_quadrature(seed, sd):
    mix, t = random_mixture(seed), np.linspace(-12, 12, 2401)
    x = mix.rvs(300, seed)
    estimate = double_sum(x, t, 0.35, norm(0.4, sd).pdf if sd < np.inf else np.ones_like)
    expected = np.trapezoid((estimate - density(mix, t)) ** 2, t)
    assert exact_ise(mix, x, 0.35, 0.4, sd) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("n", "h"), [(3, 0.05), (40, 0.3), (500, 0.05)])
def test_the_ise_of_many_samples_is_the_closed_form(n, h):
    truth = marron_wand(8)
    samples = truth.rvs((4, n), random_state=0)
    expected = [exact_ise(truth, x, h, x.mean(), 1.3) for x in samples]
    assert ise_of_each(truth, samples, h, samples.mean(axis=1), 1.3) == pytest.approx(
        expected, rel=1e-6
    )
