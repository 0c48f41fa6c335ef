"""Regression on a bounded response, with correlated noise, or with a wild response."""

import pickle
import warnings

import numpy as np
import pytest
from scipy import signal, special, stats

import hjortglad as hg

rng = np.random.default_rng
X = rng(2).normal(size=300)
YES = 1.0 * (rng(3).random(300) < special.expit(0.5 + 2 * X))
DECAYING = rng(4).poisson(np.exp(1 - 1.2 * X))
T = np.linspace(-3, 3, 61)


@pytest.mark.parametrize(
    ("start", "y", "family"), [("logistic", YES, "Binomial"), ("exponential", DECAYING, "Poisson")]
)
def test_the_start_is_the_generalised_linear_model(start, y, family):
    sm = pytest.importorskip("statsmodels.api")
    x, weights = np.column_stack([100 + 7 * X, rng(5).random(300)]), 1 + np.arange(300) % 3
    peer = sm.GLM(y, sm.add_constant(x), getattr(sm.families, family)(), var_weights=weights).fit()
    fit = hg.fit_regression(x, y, start, [3, 0.4], weights=weights)
    assert fit.coefficients == pytest.approx(peer.params, rel=1e-4)


def test_an_exponential_start_gives_the_papers_formula():
    y = np.exp(2 * X + rng(0).normal(0, 0.2, 300))
    fit, kernels = hg.fit_regression(X, y, "exponential", 0.3), stats.norm.pdf(X, T[:, None], 0.3)
    assert fit.shift == 0
    assert fit.predict(T) == pytest.approx(
        fit.start(T) * (kernels @ (y / fit.start(X))) / kernels.sum(1)
    )


@pytest.mark.parametrize(
    ("y", "name", "limits", "truth"),
    [
        (YES, "logistic", (0, 1), special.expit(0.5 + 2 * T)),
        (1 + YES, "logistic", (1, 2), 1 + special.expit(0.5 + 2 * T)),
        (DECAYING, "exponential", (0, np.inf), np.exp(1 - 1.2 * T)),
    ],
    ids=["0 or 1", "1 or 2", "counts"],
)
def test_the_default_stays_in_the_responses_range(y, name, limits, truth):
    fit = hg.fit_regression(X, y)
    low, high = fit.band(T)
    assert name in fit.summary()
    assert (limits[0] <= low).all()
    assert ((low <= fit.predict(T)) & (fit.predict(T) <= high) & (high <= limits[1])).all()
    assert np.mean(np.abs(fit.predict(T) - truth) / (1 + truth)) < 0.08
    assert np.mean((low <= truth) & (truth <= high)) > 0.8
    assert pickle.loads(pickle.dumps(fit)).predict(T).tolist() == fit.predict(T).tolist()
    assert hg.fit_regression(X, y, "linear", 5).predict(X).min() < limits[0]


def test_the_default_is_the_line_where_that_stays_inside():
    y = 1.0 * (rng(0).random(300) < 0.5 + 0.08 * X)
    line = hg.fit_regression(X, y, "linear").predict(T)
    assert hg.fit_regression(X, y).predict(T) == pytest.approx(line, rel=1e-12)


@pytest.mark.filterwarnings("ignore:.* bandwidths from all the data")
def test_the_default_does_not_explode_beyond_the_data():
    x = rng(0).lognormal(size=200)
    proportional = hg.fit_regression(x, np.maximum(3 * x - 1 + rng(1).normal(size=200), 0))
    assert "linear" in proportional.summary()
    assert proportional.predict([-5, 100]) == pytest.approx([0, 300], rel=0.1)
    automatic, named = (hg.fit_regression(X, DECAYING, start) for start in ("auto", "exponential"))
    assert automatic.predict(X) == pytest.approx(named.predict(X), rel=0.01)
    assert automatic.predict(-20) < 3000 < 1e9 < named.predict(-20)


def test_separated_answers_and_a_bent_truth():
    with pytest.warns(UserWarning, match="separates"):
        step = hg.fit_regression(X, X > 0.3)
    assert step.predict(np.sort(X)[[9, 140, 220, 290]]) == pytest.approx([0, 0, 1, 1], abs=0.02)
    x = rng(0).uniform(-3, 3, 1500)
    chance = special.expit(2 * x) * (1 - 0.6 * np.exp(-4 * (x - 1.5) ** 2))
    fit = hg.fit_regression(x, rng(1).random(1500) < chance, "logistic")
    assert np.abs(fit.predict(x) - chance).mean() < 0.04


@pytest.mark.parametrize(
    ("start", "y"), [("logistic", DECAYING), ("exponential", X), ("exponential", 0 * X)]
)
def test_a_response_outside_the_starts_range_is_refused(start, y):
    with pytest.raises(ValueError, match=f"the {start} start needs"):
        hg.fit_regression(X, y, start)


def complaints(x, y, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        hg.fit_regression(x, y, **options)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(("n", "rho"), [(365, 0.5), (200, 0.9), (3000, 0.3)])
def test_correlated_noise_is_warned_of_in_any_order_of_the_rows(n, rho):
    x, order = np.arange(n), rng(1).permutation(n)
    y = 5 * np.sin(6 * x / n) + signal.lfilter([1], [1, -rho], rng(0).normal(size=n))
    assert "correlated" in complaints(x[order], y[order])
    assert not complaints(x, y, bandwidth=n / 30)


@pytest.mark.parametrize(("wild", "count"), [(50, 1), (-999, 1), (-999, 5), (1e30, 1)])
@pytest.mark.parametrize("d", [1, 2])
def test_a_wild_response_is_named(wild, count, d):
    x = rng(0).uniform(0, 10, (200, d))
    y = np.sin(x[:, 0]) + rng(1).normal(0, 0.2, 200)
    y[:count] = wild
    told = complaints(x, y)
    assert f"the response {wild:g} at x = " in told
    assert ("and 4 more" in told) == (count == 5)


def test_clean_samples_seldom_get_a_warning():
    def sample(r, kind):
        x = r.uniform(0, 10, 120)
        noises = r.normal(size=120), r.standard_t(4, 120), x / 5 * r.normal(size=120)
        return x, np.sin(x) + 0.3 * noises[kind]

    assert sum(bool(complaints(*sample(rng(seed), seed % 3))) for seed in range(150)) <= 3
