"""The scikit-learn estimators."""

import numpy as np
import pandas as pd
import pytest

import hjortglad as hg

pytest.importorskip("sklearn")

from sklearn.model_selection import GridSearchCV, KFold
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
