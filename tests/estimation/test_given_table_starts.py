"""(7.3) with any start that the user brings."""

import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hjortglad as hg
from tests.estimation.plain import KERNELS, RAW

SHAPE = np.array([[2.0, 0.7], [0.7, 0.6]])
STUDENT = stats.multivariate_t([6, 3], SHAPE, df=4)
DATA = stats.multivariate_t([6.3, 3], SHAPE, df=9).rvs(150, random_state=2).clip(0.5)
POINTS = np.vstack([DATA[:5] + 0.2, [13, 1]])
H = np.array([0.9, 0.4])


class Gammas:
    """Independent gamma columns, fitted by their moments."""

    def __init__(self, laws=()):
        self.laws = laws

    def fit(self, x, weights):
        mean = np.average(x, axis=0, weights=weights)
        variance = np.average((x - mean) ** 2, axis=0, weights=weights)
        return Gammas(
            [stats.gamma(m * m / v, 0, v / m) for m, v in zip(mean, variance, strict=True)]
        )

    def logpdf(self, x):
        return sum(law.logpdf(column) for law, column in zip(self.laws, x.T, strict=True))


def formula(logpdf, t, kernel="gaussian", weights=None):
    bumps = (KERNELS[kernel]((DATA - t[:, None]) / H) / H).prod(axis=2)
    return np.exp(logpdf(t)) * np.average(bumps / np.exp(logpdf(DATA)), axis=1, weights=weights)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("start", [STUDENT, SimpleNamespace(pdf=STUDENT.pdf)])
def test_7_3_with_any_given_start(start, kernel):
    estimate = hg.fit_density(DATA, start, H, kernel, **RAW)
    assert estimate.pdf(POINTS) == pytest.approx(formula(STUDENT.logpdf, POINTS, kernel), rel=1e-9)
    assert estimate.start.pdf(POINTS[0]) == pytest.approx(STUDENT.pdf(POINTS[0]))


def test_a_family_is_fitted_with_the_weights():
    weights = 1 + np.arange(150) % 4
    expected = formula(Gammas().fit(DATA, weights).logpdf, POINTS, weights=weights)
    estimate = hg.fit_density(DATA, Gammas(), H, weights=weights, **RAW)
    assert estimate.pdf(POINTS) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("d", [2, 6])
def test_a_frozen_multinormal_gives_what_the_closed_forms_do(d):
    x = np.random.default_rng(d).gamma(5, size=(200, d)) @ np.triu(np.ones((d, d)))
    frozen = stats.multivariate_normal(x.mean(axis=0), np.cov(x.T, ddof=0))
    given, named = (hg.fit_density(x, start, 0.55) for start in (frozen, "normal"))
    assert given.raw_integral == pytest.approx(named.raw_integral, rel=3e-3)
    assert given.pdf(x[:20]) == pytest.approx(named.pdf(x[:20]), rel=0.02)
    assert np.array_equal(hg.fit_density(x, stats.multivariate_normal, 0.55).pdf(x), named.pdf(x))


@pytest.mark.parametrize(
    ("start", "options"),
    [
        (STUDENT, {}),
        (STUDENT, {"bandwidth": H, "floor": False, "kernel": "triweight"}),
        (STUDENT, {"transform": "log"}),
        (Gammas(), {"support": (0.5, None)}),
    ],
)
def test_the_integral_the_marginal_and_the_draws_against_quadrature(start, options):
    estimate = hg.fit_density(DATA, start, **options)
    a, b = (np.arange(-4, end, 0.05) + 0.025 for end in (22, 12))
    mass = estimate.pdf(np.stack(np.meshgrid(a, b, indexing="ij"), -1)) * 0.05**2
    assert mass.sum() == pytest.approx(1, abs=2e-3)
    below = np.cumsum(mass.sum(axis=1))
    assert estimate.marginal(0).cdf(a + 0.025) == pytest.approx(below, abs=4e-3)
    draws = estimate.rvs(20_000, random_state=0)[:, :1]
    assert (draws < a + 0.025).mean(axis=0) == pytest.approx(below, abs=0.014)


def test_the_floor_has_the_usual_share_of_the_mass_under_it():
    far = np.vstack([DATA, [40, -20]])
    level = np.quantile(STUDENT.logpdf(STUDENT.rvs(400_000, random_state=0)), 0.0124)
    floored = hg.fit_density(far, STUDENT, H, normalize=False)
    t = np.array([[9, 7.5], *POINTS])
    bumps = (stats.norm.pdf((far - t[:, None]) / H) / H).prod(axis=2)
    f0, at_data = (np.exp(np.maximum(STUDENT.logpdf(x), level)) for x in (t, far))
    assert floored.pdf(t) == pytest.approx(f0 * (bumps / at_data).mean(axis=1), rel=0.05)


def test_it_is_stored_and_passed_on_with_its_column_names():
    frame = pd.DataFrame(DATA, columns=["a", "b"])
    first = pickle.loads(pickle.dumps(hg.fit_density(frame, STUDENT, H, **RAW)))
    assert "multivariate_t (no floor)" in first.summary()
    swapped = hg.fit_density(frame[["b", "a"]], first.start, H[::-1], **RAW)
    assert swapped.pdf(POINTS[:, ::-1]) == pytest.approx(formula(STUDENT.logpdf, POINTS))
    by_estimate = hg.fit_density(frame[["b", "a"]], first, H[::-1], **RAW)
    assert by_estimate.pdf(POINTS[:, ::-1]) == pytest.approx(formula(first.logpdf, POINTS))


@pytest.mark.parametrize(
    ("start", "options", "message"),
    [
        (stats.multivariate_t, {}, "with its parameters"),
        (stats.gamma, {}, "cannot be fitted"),
        (stats.norm(), {}, "a value for each row"),
        (stats.multivariate_normal(np.zeros(3)), {}, r"fails on points of shape \(150, 2\)"),
        (Gammas, {}, "is a class"),
        (SimpleNamespace(fit=lambda x, weights: None), {}, "`fit` must return"),
        (SimpleNamespace(pdf=lambda x: x[:, 0] - 6), {}, "NaN or negative"),
        (SimpleNamespace(pdf=lambda x: STUDENT.pdf(x) * (x[:, 0] > 6)), RAW, "zero at the obs"),
        (STUDENT, {"bandwidth": np.inf}, "finite bandwidth"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_start_is_refused_with_the_cause(start, options, message):
    with pytest.raises(ValueError, match=message):
        hg.fit_density(DATA, start, **options)


def test_a_start_that_is_no_density_is_warned_of():
    with pytest.warns(UserWarning, match="integrates to 3"):
        hg.fit_density(DATA, SimpleNamespace(pdf=lambda x: 3.1 * STUDENT.pdf(x)))
