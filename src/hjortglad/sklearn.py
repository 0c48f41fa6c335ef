"""`fit_density` and `fit_regression` as scikit-learn estimators. This alone needs that extra."""

from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hjortglad import fit_density, fit_regression
from hjortglad._arrays import Floats, Seed

try:
    from sklearn.base import BaseEstimator, DensityMixin, RegressorMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "hjortglad.sklearn needs scikit-learn 1.6 or later: in the project's folder, "
        'pip install ".[sklearn]"'
    ) from error

__all__ = ["DensityEstimator", "Regressor"]

# More than this in all are survey weights, too many to repeat.
_MOST_REPEATS = 10**5


class DensityEstimator(DensityMixin, BaseEstimator):
    """A density estimate with a parametric start, to use like `sklearn.neighbors.KernelDensity`.

    Parameters
    ----------
    start, bandwidth, kernel, support, floor, adjust, prepare
        As for `hjortglad.fit_density`.
    scale : {"auto", None, "log", "logit"}
        Its `transform`, a name that scikit-learn keeps for a method.

    Attributes
    ----------
    estimate_ : DensityEstimate or MultivariateDensityEstimate
        What `fit_density` returned.

    Examples
    --------
    >>> X = np.random.default_rng(0).gamma(3, size=(200, 1))
    >>> np.exp(DensityEstimator().fit(X).score_samples([[2.0]])).round(1).tolist()
    [0.3]
    """

    def __init__(
        self,
        start: Any = "auto",
        bandwidth: Any = "auto",
        *,
        kernel: str = "gaussian",
        support: Any = None,
        floor: bool = True,
        scale: str | None = "auto",
        adjust: float = 1.0,
        prepare: bool | str = "auto",
    ) -> None:
        self.start, self.bandwidth, self.kernel, self.support = start, bandwidth, kernel, support
        self.floor, self.scale, self.adjust, self.prepare = floor, scale, adjust, prepare

    def fit(self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None) -> Self:  # noqa: ARG002
        """Estimate the density of the rows of X.

        Parameters
        ----------
        X : array_like of shape (n, d)
            The observations.
        y : None
            Ignored.
        sample_weight : array_like of shape (n,), optional
            Whole numbers count as repeats of the rows, and other numbers as weights.

        Returns
        -------
        DensityEstimator
        """
        table, options = validate_data(self, X, ensure_min_samples=2), self.get_params(deep=False)
        options["transform"] = options.pop("scale")
        self.estimate_ = fit_density(_named(self, table), **options, **_weights(sample_weight))
        return self

    def score_samples(self, X: ArrayLike) -> Floats:
        """The log density at each row.

        Parameters
        ----------
        X : array_like of shape (m, d)
            The points.

        Returns
        -------
        ndarray of shape (m,)
        """
        check_is_fitted(self)
        return self.estimate_.logpdf(validate_data(self, X, reset=False)).ravel()

    def score(self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None) -> float:  # noqa: ARG002
        """The total log likelihood, as for `KernelDensity`.

        Parameters
        ----------
        X : array_like of shape (m, d)
            The points.
        y : None
            Ignored.
        sample_weight : array_like of shape (m,), optional
            A factor on each row's log density.

        Returns
        -------
        float
        """
        logs = self.score_samples(X)
        weights = np.ones(logs.size) if sample_weight is None else np.asarray(sample_weight, float)
        return float(logs[weights != 0] @ weights[weights != 0])

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> Floats:
        """Draw random rows.

        Parameters
        ----------
        n_samples : int
            How many.
        random_state : int, Generator or RandomState, optional
            A seed, or a source of random numbers.

        Returns
        -------
        ndarray of shape (n_samples, d)
        """
        check_is_fitted(self)
        return self.estimate_.rvs(n_samples, random_state).reshape(-1, self.n_features_in_)


class Regressor(RegressorMixin, BaseEstimator):
    """Kernel regression with a parametric start.

    Parameters
    ----------
    start, bandwidth, degree, shift, adjust
        As for `hjortglad.fit_regression`.
    scale : {"auto", None, "log"}
        Its `transform`, a name that scikit-learn keeps for a method.

    Attributes
    ----------
    estimate_ : RegressionEstimate
        What `fit_regression` returned.

    Examples
    --------
    >>> X = np.linspace(1, 3, 50)[:, None]
    >>> Regressor(bandwidth=0.1).fit(X, 2 + X[:, 0] ** 2).predict([[2.0]]).round(1).tolist()
    [6.0]
    """

    def __init__(
        self,
        start: Any = "auto",
        bandwidth: Any = "cv",
        *,
        degree: int | None = None,
        shift: float | str = "auto",
        adjust: float = 1.0,
        scale: str | None = "auto",
    ) -> None:
        self.start, self.bandwidth, self.scale = start, bandwidth, scale
        self.degree, self.shift, self.adjust = degree, shift, adjust

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"scale": "auto"} | state)  # one stored before version 0.3 has none

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Estimate the mean of y given X.

        Parameters
        ----------
        X : array_like of shape (n, d)
            The covariates.
        y : array_like of shape (n,)
            The response.
        sample_weight : array_like of shape (n,), optional
            Whole numbers count as repeats of the rows, and other numbers as weights.

        Returns
        -------
        Regressor
        """
        table, y = validate_data(self, X, y, y_numeric=True, ensure_min_samples=3)
        options = self.get_params(deep=False) | _weights(sample_weight)
        options["transform"] = options.pop("scale")
        self.estimate_ = fit_regression(_named(self, table), y, **options)
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The estimated mean at each row.

        Parameters
        ----------
        X : array_like of shape (m, d)
            The points.

        Returns
        -------
        ndarray of shape (m,)
        """
        check_is_fitted(self)
        return self.estimate_.predict(validate_data(self, X, reset=False))


def _named(estimator: Any, table: Floats) -> Any:
    """With the names that validation took off, so that messages and `support` can use them."""
    return pd.DataFrame(table, columns=getattr(estimator, "feature_names_in_", None))


def _weights(sample_weight: ArrayLike | None) -> dict[str, Any]:
    """In scikit-learn, a weight of 2 is the same as the row twice."""
    if sample_weight is None:
        return {}
    weights = np.asarray(sample_weight, float)
    are_counts = (weights == weights.round()).all() and weights.min() >= 0 < weights.max()
    return {"frequencies" if are_counts and weights.sum() <= _MOST_REPEATS else "weights": weights}
