"""`discrete=True`."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import hjortglad as hg
from hjortglad.cli import main

rng = np.random.default_rng
LAW = stats.nbinom(3, 0.3)
COUNTS = LAW.rvs(200, random_state=0)
K = np.arange(-5, 200)


def hellinger(p, q):
    return 1 - np.sqrt(p * q).sum()


@pytest.mark.parametrize("options", [{}, {"start": "normal", "bandwidth": 2}, {"adjust": 2}])
def test_it_is_one_distribution_on_the_grid(options):
    estimate = hg.fit_density(COUNTS, discrete=True, **options)
    p = estimate.pmf(K)
    same = stats.rv_discrete(values=(K, p))
    assert p.sum() == pytest.approx(1, abs=1e-12)
    assert (p[K < 0].max(), estimate.pmf(2.5)) == (0, 0)
    assert p[(K >= 0) & (COUNTS.max() + 4 > K)].min() > 0
    t, q = np.array([-1, 0, 2.5, 7, 30]), np.array([1e-4, 0.3, 0.5, 0.999])
    assert estimate.cdf(t) == pytest.approx(same.cdf(t), abs=1e-12)
    assert estimate.sf(t) == pytest.approx(same.sf(t), abs=1e-12)
    assert estimate.ppf(q).tolist() == same.ppf(q).tolist()
    assert estimate.isf(q).tolist() == same.isf(q).tolist()
    assert estimate.ppf(estimate.cdf([0, 3, 9])).tolist() == [0, 3, 9]
    assert (estimate.mean(), estimate.var()) == pytest.approx((same.mean(), same.var()))
    assert estimate.mean() == pytest.approx(COUNTS.mean())
    draws = estimate.rvs(20_000, random_state=0)
    assert np.bincount(draws.astype(int))[:12] / draws.size == pytest.approx(p[5:17], abs=0.008)
    assert (draws == draws.round()).all()
    stored = pickle.loads(pickle.dumps(estimate))
    assert (stored.pmf(K).tolist(), str(stored)) == (p.tolist(), str(estimate))


def test_it_is_smooth_where_data_are_thin():
    errors = [
        [
            hellinger(p, LAW.pmf(K))
            for p in (hg.fit_density(x, discrete=True).pmf(K), np.mean(x[:, None] == K, axis=0))
        ]
        for x in LAW.rvs((10, 100), random_state=1)
    ]
    ours, shares = np.mean(errors, axis=0)
    assert ours < 0.4 * shares


def test_it_follows_the_shares_where_they_are_plenty():
    shares = np.array([0.05, 0.3, 0.02, 0, 0.4, 0.03, 0.2])
    counts = rng(0).multinomial(20_000, shares)
    estimate = hg.fit_density(np.arange(1, 8), frequencies=counts, discrete=True)
    assert estimate.pmf(np.arange(1, 8)) == pytest.approx(counts / 20_000, abs=5e-4)
    assert estimate.pmf([0, 8]).max() < 1e-5


@pytest.mark.parametrize(
    ("origin", "step"), [(0, 0.1), (-7, 5), (0.25, 1 / 3), (1e9, 1), (0, 1e-9)]
)
@pytest.mark.parametrize("dtype", [float, np.float32])
def test_any_even_grid_is_found(origin, step, dtype):
    x = (origin + step * COUNTS).astype(float if origin > 1e6 else dtype)
    estimate = hg.fit_density(x, discrete=True)
    values, p = estimate.grid()
    assert np.diff(values) == pytest.approx(step, rel=1e-3)
    assert estimate.pmf(x) == pytest.approx(
        hg.fit_density(COUNTS, discrete=True).pmf(COUNTS), abs=0.03
    )
    assert estimate.cdf(np.unique(x)) == pytest.approx(np.cumsum(p)[np.isin(values, x)], abs=1e-5)


def test_sparse_whole_numbers_are_a_grid():
    values, _ = hg.fit_density(rng(0).integers(0, 5000, 40), discrete=True).grid()
    assert set(np.diff(values)) == {1}


def test_one_far_value_does_not_coarsen_the_grid():
    x = np.append(COUNTS % 4 / 2, 10_000)
    assert hg.fit_density(x, discrete=True).pmf([0, 0.5, 1, 1.5]) == pytest.approx(0.25, abs=0.06)


def test_a_stray_value_is_moved_with_a_warning():
    with pytest.warns(
        UserWarning, match="1 of the values, such as 6.93, are off the grid of step 1"
    ):
        estimate = hg.fit_density(np.append(COUNTS, 6.93), discrete=True)
    assert estimate.pmf(K) == pytest.approx(hg.fit_density([*COUNTS, 7], discrete=True).pmf(K))


def test_weights_and_a_support():
    x = rng(0).integers(1, 6, 3000)
    estimate = hg.fit_density(x, weights=x, support=(1, 5), discrete=True)
    assert estimate.pmf(np.arange(7)) == pytest.approx(np.bincount(x, x, 7) / x.sum(), abs=0.01)
    assert estimate.interval(1) == (1, 5)


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        (rng(0).normal(size=50), {}, "evenly spaced values"),
        ([0, 1, 2, 10**9] * 2, {}, "at most 200000 steps"),
        ([3, 3, 3], {}, "constant"),
        (COUNTS.reshape(-1, 2), {}, "one column"),
        (COUNTS, {"point_masses": "auto"}, "leave out point_masses"),
        (COUNTS, {"discrete": "yes"}, "True or False"),
    ],
)
def test_what_is_refused(x, options, cause):
    with pytest.raises(ValueError, match=cause):
        hg.fit_density(x, **{"discrete": True} | options)


def test_each_kind_of_estimate_points_to_its_own_function():
    with pytest.raises(ValueError, match="use pmf"):
        hg.fit_density(COUNTS, discrete=True).pdf(3)
    with pytest.raises(ValueError, match="discrete=True"):
        hg.fit_density(COUNTS).pmf(3)
    mixed = hg.fit_density(COUNTS, point_masses=[0])
    assert mixed.pmf([0, 1]).tolist() == [np.mean(COUNTS == 0), 0]


def test_the_plot_has_a_bar_for_each_value():
    estimate = hg.fit_density(COUNTS, discrete=True)
    axes = estimate.plot(Figure().subplots())
    centres = np.array([bar.get_center()[0] for bar in axes.patches]).round(9)
    assert [bar.get_height() for bar in axes.patches] == pytest.approx(estimate.pmf(centres))
    assert (centres[0], axes.get_ylabel()) == (0, "probability")


def test_the_command_writes_probabilities(tmp_path):
    source, output, plot = (tmp_path / name for name in ("k.csv", "p.csv", "p.png"))
    pd.DataFrame({"k": COUNTS}).to_csv(source, index=False)
    assert not main(["fit", str(source), "--discrete", f"--output={output}", f"--plot={plot}"])
    table = pd.read_csv(output)
    assert list(table) == ["x", "probability"]
    assert table["probability"].sum() == pytest.approx(1, abs=1e-5)
    expected = hg.fit_density(COUNTS, discrete=True).pmf(table["x"])
    assert table["probability"].to_numpy() == pytest.approx(expected)
