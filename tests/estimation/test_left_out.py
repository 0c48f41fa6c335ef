"""`loo_logpdf`, against fits that do not have the observation."""

import pickle

import numpy as np
import pytest
from scipy import stats

import hjortglad as hg
from tests.estimation.test_storage import records

RNG = np.random.default_rng(0)
X = np.append(RNG.gamma(2, size=30), [25, 60, 0.7, 0.7])
TABLE = np.vstack([RNG.gamma(2, size=(30, 3)), [30, 2, 25]])


def refitted(x, weights, frequencies, *arguments, **options):
    counts = np.ones(len(x), int) if frequencies is None else frequencies
    rests = (np.maximum(counts - (np.arange(len(x)) == k), 0) for k in range(len(x)))
    fits = (hg.fit_density(x, *arguments, weights=weights, frequencies=r, **options) for r in rests)
    return [fit.logpdf(row) for fit, row in zip(fits, x, strict=True)]


@pytest.mark.parametrize("kind", ["plain", "weights", "frequencies"])
@pytest.mark.parametrize(
    ("x", "start", "h", "options"),
    [
        (X, stats.gumbel_r(2, 2), 0.4, {}),
        (X, stats.gamma(3), 0.3, {"kernel": "epanechnikov", "support": (0, None)}),
        (np.arange(40.0) ** 1.5, "uniform", 0.1, {}),
        (TABLE, "uniform", [0.5, 0.8, 0.4], {}),
        (TABLE, stats.multivariate_t([2, 2, 2], df=4), [0.5, 0.8, 0.4], {"floor": False}),
    ],
    ids=["column", "compact", "all lonely", "table", "table with a start"],
)
@pytest.mark.filterwarnings("ignore:the (uncorrected integral|start changes)")
def test_with_a_fixed_start_it_is_the_refit(x, start, h, options, kind):
    rng = np.random.default_rng(1)
    weights = rng.integers(0, 4, len(x)) / 7 if kind == "weights" else None
    frequencies = rng.integers(0, 3, len(x)) if kind == "frequencies" else None
    options = options | {"normalize": False}
    estimate = hg.fit_density(x, start, h, weights=weights, frequencies=frequencies, **options)
    expected = refitted(x, weights, frequencies, start, h, **options)
    assert estimate.loo_logpdf() == pytest.approx(expected, rel=1e-8)


def test_the_default_scores_its_rows_as_it_would_new_ones():
    """On average, as its own kernels raise `logpdf`; with zeros, rounding and a table's strata."""

    def draw(rng, n, d):
        x = rng.lognormal(size=(n, d)).round(2)
        x[rng.random(n) < 0.3, 0] = 0
        return x

    for d in (1, 5):
        gaps = []
        for rng in map(np.random.default_rng, range(6)):
            estimate = hg.fit_density(x := draw(rng, 300, d))
            fresh = estimate.logpdf(draw(rng, 2000, d)).mean()
            gaps.append([estimate.loo_logpdf().mean() - fresh, estimate.logpdf(x).mean() - fresh])
            assert (estimate.loo_logpdf() < estimate.logpdf(x).ravel() + 0.01).all()
        left_out, own = np.mean(gaps, axis=0)
        assert abs(left_out) < 0.3 if d == 1 else abs(left_out) < own / 2


@pytest.mark.parametrize("start", ["auto", "normal"])
def test_an_outlier_that_its_own_kernel_hides(start):
    x = np.random.default_rng(0).normal(size=(300, 12))
    x[17] *= 2.5
    estimate = hg.fit_density(x, start)
    assert estimate.loo_logpdf().argmin() == 17
    assert estimate.loo_logpdf()[17] < estimate.logpdf(x[17]) - 5


def test_it_keeps_the_order_through_a_pickle_and_a_change_of_the_users_array():
    x = X.copy()
    estimate = hg.fit_density(x)
    x[:] = 0
    scores = pickle.loads(pickle.dumps(estimate)).loo_logpdf()
    assert scores.argmin() == X.argmax()
    assert scores[::-1] == pytest.approx(hg.fit_density(X[::-1]).loo_logpdf())


def test_refusals():
    joint, old = hg.fit_density(TABLE, "normal", 1), pickle.loads(records("format_3_full")[0][0])
    for estimate in (joint.marginal(0), joint.marginal([0, 1]), old):
        with pytest.raises(ValueError, match="fit those data again"):
            estimate.loo_logpdf()
    with pytest.raises(ValueError, match="at least two"):
        hg.fit_density([1.0], bandwidth=1).loo_logpdf()
