"""The default agrees with its own sample in what users check first, and changes gradually."""

import numpy as np
import pytest
from scipy import integrate, stats

import hjortglad as hg
from tests.estimation.plain import ERUPTIONS, SKEWED, WAITING, count_modes

rng = np.random.default_rng
COUNTS = {
    "Poisson(0.05)": lambda r, n: r.poisson(0.05, n),
    "Poisson(0.3)": lambda r, n: r.poisson(0.3, n),
    "Poisson(0.7)": lambda r, n: r.poisson(0.7, n),
    "Poisson(1.5)": lambda r, n: r.poisson(1.5, n),
    "from 1": lambda r, n: r.geometric(0.7, n),
    "mirrored": lambda r, n: -r.poisson(0.3, n),
    "a flag": lambda r, n: r.random(n) < 0.8,
    "binomial": lambda r, n: r.binomial(5, 0.85, n),
    "inflated": lambda r, n: r.poisson(3, n) * (r.random(n) < 0.5),
}


@pytest.mark.parametrize("n", [200, 5000])
@pytest.mark.parametrize("kind", COUNTS)
def test_counts_keep_their_mean_and_sd(kind, n):
    x = COUNTS[kind](rng(0), n)
    estimate = hg.fit_density(x)
    assert estimate.mean() == pytest.approx(x.mean(), abs=0.02 * x.std())
    assert estimate.std() == pytest.approx(x.std(), rel=0.12)
    assert "discrete=True" in estimate.summary()


@pytest.mark.parametrize("kind", COUNTS)
def test_two_samples_of_the_same_counts_get_like_densities(kind):
    samples = [COUNTS[kind](rng(seed), 400) * 1.0 for seed in range(8)]
    commonest = stats.mode(np.concatenate(samples)).mode
    assert np.ptp([hg.fit_density(x).logpdf(commonest) for x in samples]) < 2


@pytest.mark.parametrize("mean", [0.3, 1, 2, 6])
@pytest.mark.parametrize("options", [{}, {"start": "normal"}])
def test_plain_counts_have_no_heaps(mean, options):
    x = rng(0).poisson(mean, 1000)
    masses = hg.fit_density(x, point_masses="auto", **options).point_masses
    assert masses == pytest.approx({value: np.mean(x == value) for value in masses})
    assert mean < 2 or not masses


@pytest.mark.parametrize("imputed", [1, 30])
@pytest.mark.parametrize(("sd", "step"), [(4, 1), (2.5, 1), (30, 5)])
def test_an_imputed_mean_leaves_the_rounding_found(sd, step, imputed):
    x = (rng(0).normal(40, sd, 3000) / step).round() * step
    estimate = hg.fit_density(np.append(x, [x.mean()] * imputed))
    assert estimate.std() == pytest.approx(x.std(), rel=0.05)
    assert f"rounded to {step}" in estimate.summary()
    # Thirty equal values are a small peak of their own.
    assert count_modes(estimate.pdf(np.linspace(40 - 2 * sd, 40 + 2 * sd, 401))) <= min(imputed, 2)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("law", [stats.lognorm(1.5), stats.lognorm(3), stats.pareto(1.2)])
@pytest.mark.parametrize("n", [50, 500])
def test_a_long_tail_keeps_the_moments(law, sign, n):
    for x in sign * law.rvs((6, n), random_state=3):
        estimate = hg.fit_density(x)
        assert estimate.mean() == pytest.approx(x.mean(), abs=0.05 * x.std())
        assert estimate.std() == pytest.approx(x.std(), rel=0.25)
        assert np.isfinite(estimate.logpdf([-1e9, 1e9])).all()


@pytest.mark.parametrize("law", [stats.gamma(0.2), stats.expon(), stats.uniform(), stats.chi2(3)])
def test_values_that_are_never_negative_stay_so(law):
    for x in law.rvs((4, 50), random_state=1):
        estimate = hg.fit_density(x)
        assert estimate.cdf(0) < 0.002
        assert np.isfinite(estimate.logpdf(-1))


def test_the_tilted_density_has_its_mass_and_mean_by_quadrature():
    x = rng(0).chisquare(3, 40)
    estimate = hg.fit_density(x, "uniform", prepare=True, support=(0, 30))
    t = np.linspace(0, 30, 60_001)
    assert integrate.simpson(estimate.pdf(t), x=t) == pytest.approx(1, abs=1e-5)
    assert integrate.simpson(t * estimate.pdf(t), x=t) == pytest.approx(x.mean(), rel=1e-3)


@pytest.mark.parametrize("n", [5, 10])
@pytest.mark.parametrize("law", [stats.norm(), stats.expon()])
def test_a_handful_of_values_predict_as_well_as_scipys_estimate(law, n):
    new = law.rvs(500, random_state=99)
    gains = [
        np.mean(hg.fit_density(x).logpdf(new) - stats.gaussian_kde(x).logpdf(new))
        for x in law.rvs((30, n), random_state=n)
    ]
    assert np.mean(gains) > 0
    assert min(gains) > -1


@pytest.mark.parametrize("law", [stats.halfcauchy(), stats.lomax(1.5)])
def test_a_heavy_tail_is_high_enough_at_its_limit(law):
    samples = law.rvs((6, 4000), random_state=0)
    heights = [hg.fit_density(x, support=(0, None)).pdf(0) for x in samples]
    assert np.median(heights) == pytest.approx(law.pdf(0), rel=0.1)


@pytest.mark.parametrize("law", [stats.beta(2, 5), stats.weibull_min(1.8, -3), stats.beta(5, 2)])
def test_a_density_that_rises_from_zero_seldom_gets_an_edge(law):
    samples = law.rvs((30, 200), random_state=0)
    assert sum("edges" in hg.fit_density(x).summary() for x in samples) <= 6


TABLES = {
    "exponentials": lambda r: r.exponential(1, (300, 8)),
    "log-normals": lambda r: r.lognormal(0, 1, (300, 5)),
    "poles": lambda r: r.gamma(0.5, 1, (300, 6)),
    "counts": lambda r: r.poisson([0.3, 1, 2, 5], (400, 4)),
    "a flag": lambda r: np.c_[r.random(1000) < 0.1, r.normal(50, 10, 1000)],
    "three flags": lambda r: np.c_[r.random((400, 3)) < [0.1, 0.5, 0.9], r.gamma(3, size=400)],
    "flags alone": lambda r: r.random((300, 2)) < [0.3, 0.6],
}


@pytest.mark.parametrize("kind", TABLES)
def test_draws_from_a_table_keep_its_margins(kind):
    x = TABLES[kind](rng(0))
    estimate = hg.fit_density(x)
    draws = estimate.rvs(20_000, random_state=0)
    assert np.abs((draws.mean(axis=0) - x.mean(axis=0)) / x.std(axis=0)).max() < 0.08
    # The net has no fourth moment, so the draws' own sd is too noisy to judge by.
    sds = [estimate.marginal(k).std() for k in range(x.shape[1])]
    assert sds == pytest.approx(x.std(axis=0), rel=0.2)
    assert (draws < 0).any(axis=1).mean() < 0.01
    assert np.isfinite(estimate.logpdf(np.r_[x[:20], -1 - 1.0 * x[:2]])).all()
    assert estimate.marginal(0).mean() == pytest.approx(
        draws[:, 0].mean(), abs=0.04 * x[:, 0].std()
    )


def test_a_tables_repeated_rows_count_as_one():
    rows = rng(0).normal(size=(200, 2))
    with pytest.warns(UserWarning, match="cdf is"):
        repeated = hg.fit_density(rows.repeat(rng(1).geometric(0.05, 200), axis=0))
    assert repeated.bandwidth == pytest.approx(hg.fit_density(rows).bandwidth, rel=0.4)


def test_old_faithful_keeps_its_own_scales():
    assert "scales" not in hg.fit_density(np.column_stack([ERUPTIONS, WAITING])).summary()


def test_two_modes_in_a_column_are_no_reason_for_a_scale():
    for r in map(rng, range(5)):
        x = np.column_stack([hg.marron_wand("bimodal").rvs(400, r), r.normal(size=(400, 2))])
        assert "scales" not in hg.fit_density(x).summary()


def test_exact_scores_get_spikes_and_stay_in_the_band():
    r = rng(0)
    x = np.append(r.normal(size=1200).round(3), r.normal(size=8).repeat(100))
    assert len(hg.fit_density(x).spikes) == 8


def test_a_few_list_prices_are_all_spikes():
    shares = {8.6: 0.4, 8.1: 0.3, 9.8: 0.08, 6.3: 0.05}
    others = rng(0).uniform(4, 12, 170).round(1)
    x = np.append(
        np.repeat(list(shares), (1000 * np.array([*shares.values()])).astype(int)), others
    )
    assert hg.fit_density(x).spikes == pytest.approx(shares, abs=0.01)


@pytest.mark.parametrize("n", [25, 200])
def test_two_normal_clusters_seldom_get_an_edge(n):
    samples = hg.NormalMixture([0.6, 0.4], [-1, 60], [15, 10]).rvs(30 * n, rng(0)).reshape(30, n)
    assert sum("edges" in hg.fit_density(x).summary() for x in samples) <= 3


def test_the_self_check_sees_a_wrong_sd_that_the_cdf_hides():
    x = rng(0).normal(size=25)
    with pytest.warns(UserWarning, match=r"sd is [\d.]+, against the sample's"):
        estimate = hg.fit_density(x, "uniform", 1.5, prepare=True)
    assert "inside the 95% band" in estimate.summary()


def test_the_self_check_names_a_tables_column():
    x = rng(0).normal(size=(300, 2))
    with pytest.warns(UserWarning, match="in column 1, the estimate's"):
        estimate = hg.fit_density(x, "uniform", [0.2, 3], prepare=True)
    assert "in column 1" in estimate.summary()


def test_a_table_is_checked_even_if_its_own_draws_are_out_of_reach():
    estimate = hg.fit_density(rng(0).normal(size=(300, 25)), kernel="epanechnikov")
    assert "each margin's" in estimate.summary()


def any_column(seed):
    r = rng(seed)
    n = r.choice([30, 200, 1000])
    kinds = [r.normal(size=n), r.lognormal(size=n), r.poisson(2, n), r.random(n), r.gumbel(size=n)]
    return kinds[seed % 5].round(r.choice([1, 15])) - 0.5  # zero is special if none is negative


def cuts_between(x):
    values = np.unique(x)
    return (values[1:] + values[:-1]) / 2


@pytest.mark.parametrize("seed", range(20))
def test_units_a_mirror_and_one_more_observation_move_the_cdf_little(seed):
    x = any_column(seed)
    t = cuts_between(x)
    cdf = hg.fit_density(x).cdf(t)
    assert hg.fit_density(1.8 * x - 32).cdf(1.8 * t - 32) == pytest.approx(cdf, abs=2e-3)
    assert hg.fit_density(-x).sf(-t) == pytest.approx(cdf, abs=0.3 / x.size**0.5)
    assert hg.fit_density(x[1:]).cdf(t) == pytest.approx(cdf, abs=1 / x.size + 0.6 / x.size**0.5)


def test_units_change_nothing_for_values_that_are_never_negative():
    t = np.array([0.1, 3, 9])
    assert hg.fit_density(1e-7 * SKEWED).cdf(1e-7 * t) == pytest.approx(
        hg.fit_density(SKEWED).cdf(t)
    )
