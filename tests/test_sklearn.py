"""The scikit-learn estimators."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hjortglad as hg

pytest.importorskip("sklearn")

from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.neighbors import KernelDensity
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from hjortglad.sklearn import DensityEstimator, Regressor

RNG = np.random.default_rng(0)
X = RNG.gamma(3, size=(150, 2))
Y = np.sin(X[:, 0]) + X[:, 1] + RNG.normal(0, 0.2, 150)
EXCEPTIONS = {
    "check_sample_weight_equivalence_on_dense_data": "its table has more columns than rows, "
    "which neither estimator takes; test_whole_weights_are_repeats checks the same"
}


@pytest.mark.filterwarnings("ignore::UserWarning")  # the checks' tables are tiny and odd
@parametrize_with_checks(
    [DensityEstimator(), Regressor()], expected_failed_checks=lambda _: EXCEPTIONS
)
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("d", [1, 2])
def test_the_density_is_that_of_fit_density(d):
    x, weights = X[:, :d], RNG.random(150)
    fitted = DensityEstimator("normal", scale="log", adjust=1.2).fit(x, sample_weight=weights)
    expected = hg.fit_density(x, "normal", transform="log", adjust=1.2, weights=weights).logpdf(x)
    assert fitted.score_samples(x).tolist() == expected.ravel().tolist()
    assert fitted.score(x) == pytest.approx(expected.sum())
    assert fitted.score(x, sample_weight=weights) == pytest.approx(weights @ expected.ravel())
    assert fitted.sample(7, random_state=0).shape == (7, d)


@pytest.mark.parametrize(
    ("kind", "method"), [(DensityEstimator, "score_samples"), (Regressor, "predict")]
)
def test_whole_weights_are_repeats(kind, method):
    counts = np.arange(150) % 3
    weighted = kind().fit(X, Y, sample_weight=counts)
    repeated = kind().fit(X.repeat(counts, axis=0), Y.repeat(counts))
    assert getattr(weighted, method)(X) == pytest.approx(getattr(repeated, method)(X))


def test_columns_keep_their_names():
    table = pd.DataFrame(X, columns=["a", "b"])
    fitted = DensityEstimator(support={"b": (0, None)}).fit(table)
    assert fitted.estimate_.support == ((-np.inf, np.inf), (0, np.inf))
    with pytest.raises(ValueError, match="feature names"):
        fitted.score_samples(table[["b", "a"]])


@pytest.mark.filterwarnings("ignore::UserWarning")  # of the bad bandwidths
@pytest.mark.parametrize("estimator", [DensityEstimator(), Regressor()], ids=str)
def test_a_search_in_a_pipeline_finds_the_automatic_bandwidth(estimator):
    name = f"{type(estimator).__name__.lower()}__adjust"
    pipeline = make_pipeline(StandardScaler(), estimator)
    search = GridSearchCV(pipeline, {name: [0.1, 1, 10]}, cv=KFold(3), error_score="raise")
    assert search.fit(X, Y).best_params_ == {name: 1}


@pytest.mark.parametrize(
    "wrap",
    [lambda law: law, lambda law: 2 * law - 1, lambda law: stats.Mixture([law, stats.Normal()])],
)
def test_a_clone_keeps_the_start(wrap):
    model, x = DensityEstimator(wrap(stats.Normal(mu=3, sigma=2)), 0.5), X[:, :1]
    assert clone(model).fit(x).score(x) == model.fit(x).score(x)


@pytest.mark.parametrize("weight", [100, 400, 10**5])
def test_repeats_that_change_the_fit_much_are_told(weight):
    x, weights = X[:, :1], np.full(150, weight)
    with pytest.warns(UserWarning) as caught:  # noqa: PT030
        DensityEstimator("normal").fit(x, sample_weight=weights)
    assert "survey's weights" in str(caught[-1].message)
    plain = DensityEstimator("normal").fit(x).score(x)
    assert (
        DensityEstimator("normal").fit(x, sample_weight=weights / weights.sum()).score(x) == plain
    )
    assert DensityEstimator("normal").fit(x, sample_weight=weight).score(x) == plain
    DensityEstimator("normal", 0.5).fit(x, sample_weight=weights)  # no change, and no warning


@pytest.mark.parametrize("kind", [DensityEstimator, Regressor])
def test_a_failed_fit_leaves_none_behind(kind):
    model = kind().fit(X, Y)
    with pytest.raises(ValueError, match="bandwidth"):
        model.set_params(bandwidth=-1).fit(X[:, :1], Y)
    with pytest.raises(NotFittedError):
        model.score(X[:, :1], Y)


@pytest.mark.parametrize("kind", [KernelDensity, DensityEstimator])
def test_numpys_global_seed_sets_the_draws(kind):
    model, draws = kind().fit(X), []
    for seed in (0, 0, 1):
        np.random.seed(seed)  # noqa: NPY002
        draws.append(model.sample(3).tolist())
    assert draws[0] == draws[1] != draws[2]


def test_a_table_with_too_many_repeats_says_that_it_takes_them_as_weights():
    with pytest.warns(UserWarning, match="taken as weights"):
        fitted = Regressor().fit(X, Y, sample_weight=np.full(150, 10**4))
    assert fitted.predict(X) == pytest.approx(Regressor().fit(X, Y).predict(X))


def test_masked_entries_are_refused_wherever_they_are():
    x = np.random.default_rng(0).normal(12, 2, (40, 1))
    y, masked = x[:, 0] ** 2, np.ma.masked_greater(x, 14)
    density, curve = DensityEstimator().fit(np.ma.array(x)), Regressor().fit(x, y)
    calls = [
        lambda: DensityEstimator().fit(masked),
        lambda: DensityEstimator().fit([*masked]),
        lambda: DensityEstimator().fit(x, sample_weight=masked[:, 0]),
        lambda: density.score(x, sample_weight=masked[:, 0]),
        lambda: density.score_samples(masked),
        lambda: Regressor().fit(x, masked[:, 0]),
        lambda: curve.predict(masked),
        lambda: curve.score(x, masked[:, 0]),
        lambda: hg.fit_density([*np.ma.hstack([masked, x**2])]),
        lambda: hg.fit_regression([*masked], y),
    ]
    for call in calls:
        with pytest.raises(ValueError, match="has masked entries"):
            call()
