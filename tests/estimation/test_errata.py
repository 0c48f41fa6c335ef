"""The misprints of docs/errata.md that concern the estimators: as printed, and mended."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import eval_hermitenorm

import hjortglad as hg
from hjortglad.estimation.paper.bandwidths.criteria import Criteria
from hjortglad.theory.ise import estimate_as_bumps, ise_terms
from tests.estimation.plain import RAW, normal_fit
from tests.oracles import M, X, components

H, SD, CENTRED = 0.6, X.std(), X - X.mean()
RATIOS = stats.norm.pdf(CENTRED, 0, H) / stats.norm.pdf(CENTRED, 0, SD)
A_H, B_H, _ = ise_terms(M, estimate_as_bumps(X, H, X.mean(), SD))


def test_the_constant_of_a_h():
    tilde = (2 / SD**2 + 2 / H**2) ** -0.5
    growth = np.exp(0.5 * (tilde * (CENTRED[:, None] + CENTRED) / H**2) ** 2)
    rest = tilde / SD**2 * RATIOS @ growth @ RATIOS / 25
    assert rest / np.sqrt(2 * np.pi) == pytest.approx(A_H)
    assert (A_H, rest / np.sqrt(4 * np.pi)) == pytest.approx((0.216991, 0.153436), abs=5e-7)


def test_the_barred_sigma_of_b_h_is_the_tilde():
    total = 0
    for p, mu, sd in components(M):
        tilde = (1 / H**2 + 1 / SD**2 + 1 / sd**2) ** -0.5
        growth = np.exp(0.5 * (tilde * (CENTRED / H**2 + (mu - X.mean()) / sd**2)) ** 2)
        total += p * tilde / SD * stats.norm.pdf(mu, X.mean(), sd) * np.mean(RATIOS * growth)
    assert total == pytest.approx(B_H)
    assert total == pytest.approx(0.162025, abs=5e-7)


def test_gamma_4_lacks_minus_3():
    z = CENTRED / SD
    assert eval_hermitenorm(4, z).mean() == pytest.approx((z**4).mean() - 3)
    assert eval_hermitenorm(4, z).mean() == pytest.approx(-1.1897, abs=5e-5)


def test_the_first_line_of_4_5_needs_a_33():
    y, g5 = np.linspace(-9, 9, 721), 0.7
    a_33 = np.trapezoid((eval_hermitenorm(3, y) * stats.norm.pdf(y)) ** 2, y)
    truth = hg.HermiteExpansion([1, 0, 0, 0, 0, g5]).roughness()
    assert g5**2 / 36 * a_33 == pytest.approx(truth)
    assert g5**2 / 36 * g5**2 != pytest.approx(truth, rel=0.05)


def test_the_expanded_ucv():
    starts = np.array([normal_fit(np.delete(X, i))(X) for i in range(5)])
    kernel, own = stats.norm.pdf(X[:, None], X, H), starts.diagonal()
    printed = A_H - 2 / 20 * (kernel * own[:, None] / own).sum()
    mended = A_H - 2 / 20 * (kernel * own[:, None] / starts)[~np.eye(5, dtype=bool)].sum()
    estimate = hg.fit_density(X, "normal", H, **RAW)
    assert Criteria(estimate._core.sample, estimate._core.smoother, H).ucv(H) == pytest.approx(
        mended, 1e-4
    )
    assert (mended, printed) == pytest.approx((0.013818, -0.56478), abs=5e-6)


def test_the_second_line_of_7_5_lacks_the_determinant():
    x, t = np.array([(0, 1), (2, 0.5), (3, 4), (-1, -2), (1.5, 3)]), np.array([1, 1.5])
    covariance = np.cov(x.T, ddof=0)

    def falloff(offset):
        return np.exp(-0.5 * (offset @ np.linalg.inv(covariance) * offset).sum(axis=-1))

    mean = x.mean(axis=0)
    printed = np.mean(falloff((t - x) / H) * falloff(t - mean) / falloff(x - mean))
    mended = printed / (2 * np.pi * H**2) / np.linalg.det(covariance) ** 0.5
    assert hg.fit_density(x, "normal", H, **RAW).pdf(t) == pytest.approx(mended)
    assert mended == pytest.approx(0.077601, abs=5e-7)
