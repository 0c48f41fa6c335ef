import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import eval_hermitenorm

import hjortglad as hg
from hjortglad.estimation.inputs.names import RULES
from hjortglad.estimation.inputs.sample import Sample
from hjortglad.estimation.paper.bandwidths.criteria import Criteria
from hjortglad.estimation.paper.bandwidths.plug_in import hermite_roughness
from hjortglad.estimation.paper.starts.normal import Normal
from tests.estimation.plain import ERUPTIONS, FITS, RAW, RIVERS, SKEWED, WAITING, double_sum
from tests.oracles import M, X

BIMODAL = hg.marron_wand(8).rvs(300, random_state=3)
KERNEL_ROUGHNESS = 1 / (2 * np.sqrt(np.pi))


def chosen(x, rule, start="normal", **options):
    return hg.fit_density(x, start, rule, **options).bandwidth


def criteria(x, start, h, kernel="gaussian"):
    estimate = hg.fit_density(x, start, h, kernel, **RAW)
    return Criteria(estimate._core.sample, estimate._core.smoother, h)


def plain_ucv(x, h, fit, kernel="gaussian"):
    t = np.linspace(x.min() - 7 * h, x.max() + 7 * h, 3001)
    square = np.trapezoid(double_sum(x, t, h, fit(x), kernel) ** 2, t)
    rests = [np.delete(x, i) for i in range(x.size)]
    left_out = [double_sum(r, [own], h, fit(r), kernel) for r, own in zip(rests, x, strict=True)]
    return square - 2 * np.mean(left_out)


def plain_roughness(x, h):
    """6A's statistic, less its overshoot."""
    t, start = np.linspace(x.min() - 7 * h, x.max() + 7 * h, 1501), FITS["normal"](x)
    u = (t[:, None] - x) / h
    second = start(t) * ((u**2 - 1) * stats.norm.pdf(u) / h**3 / start(x)).mean(axis=1)
    return np.trapezoid(second**2, t) - 0.75 * KERNEL_ROUGHNESS / (x.size * h**5)


@pytest.mark.parametrize(
    ("x", "expected"),
    [(ERUPTIONS, 0.139683130), (WAITING, 2.49684715), (RIVERS, 53.6294121), (X, 1.08782446)],
)
def test_sheather_jones_against_r(x, expected):
    """The values are R's bw.SJ(x, nb = 1e6, tol = 1e-9); its defaults are up to 0.3% off."""
    assert chosen(x, "sj", "uniform") == pytest.approx(expected, rel=2e-4)


def test_rule_6_2():
    z = stats.zscore(SKEWED)
    g3, g4, g5 = (z**3).mean(), (z**4).mean() - 3, (z**5).mean() - 10 * (z**3).mean()
    braces = 2 / 3 * g3**2 + g4**2 / 4 + 5 / 72 * g5**2 - g3 * g5 / 3
    assert chosen(SKEWED, "hermite") == pytest.approx((4 / 3 / braces / 120) ** 0.2 * SKEWED.std())


def test_rule_6_3():
    z = stats.zscore(SKEWED)
    d2, d3, d4, d5 = (
        np.mean(2**0.5 * eval_hermitenorm(j, 2**0.5 * z) * np.exp(-(z**2) / 2)) for j in range(2, 6)
    )
    expected = (4 * 120 * (d2**2 + d3**2 + d4**2 / 2 + d5**2 / 6)) ** -0.2 * SKEWED.std()
    assert chosen(SKEWED, "robust_hermite") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("robust", "truth", "n"), [(False, stats.norm(), 1000), (True, stats.beta(3, 4), 150)]
)
def test_the_deduction_removes_the_bias_of_the_hermite_roughness(robust, truth, n):
    def statistic(x, debiased):
        return hermite_roughness(Sample(x), Normal(x.mean(), x.std()), robust, debiased)

    limit = statistic(truth.ppf((np.arange(200_000) + 0.5) / 200_000), False)
    samples = truth.rvs((500, n), random_state=0)
    plain, debiased = (np.mean([statistic(x, flag) for x in samples]) for flag in (False, True))
    assert abs(debiased - limit) < 0.3 * (plain - limit)


@pytest.mark.parametrize("rule", ["hermite", "robust_hermite"])
def test_a_debiased_rule_deducts_the_jackknifes_estimate_of_the_bias(rule):
    x = BIMODAL

    def roughness(values, name):
        return (values.std() / chosen(values, name)) ** 5 / values.size

    def coefficients(values):
        z = stats.zscore(values)
        if rule == "hermite":
            return [eval_hermitenorm(j, z).mean() for j in (3, 4, 5)]
        bell = 2**0.5 * np.exp(-(z**2) / 2)
        return [(eval_hermitenorm(j, 2**0.5 * z) * bell).mean() for j in (2, 3, 4, 5)]

    spread = 299 * np.cov([coefficients(np.delete(x, i)) for i in range(300)], rowvar=False, ddof=0)
    of_6_2 = 0.75 * np.array([[2 / 3, 0, -1 / 6], [0, 1 / 4, 0], [-1 / 6, 0, 5 / 72]])
    form = of_6_2 if rule == "hermite" else 4 * np.diag([1, 1, 1 / 2, 1 / 6])
    deducted = roughness(x, rule) - roughness(x, f"{rule}_debiased")
    assert deducted == pytest.approx((form * spread).sum(), rel=0.1)


@pytest.mark.parametrize("case", [3, 7, 10])
def test_the_iterated_rule_is_a_fixed_point_of_6_1(case):
    x = hg.marron_wand(case).rvs(400, random_state=1)
    h = chosen(x, "plugin_iterated", **RAW)
    again = (KERNEL_ROUGHNESS / (plain_roughness(x, h) * 400 / 399) / 400) ** 0.2
    assert h == pytest.approx(again, rel=2e-3)


def test_the_iterated_rule_stops_above_the_rounding():
    with pytest.warns(UserWarning, match="rounded or tied"):
        assert chosen(np.repeat([0.0, 1, 2, 3, 9], 200), "plugin_iterated") == pytest.approx(0.5)


@pytest.mark.parametrize(("start", "method"), [("normal", "new"), ("uniform", "trad")])
def test_the_mixture_rule_approaches_6_1(start, method):
    best = (KERNEL_ROUGHNESS / hg.roughness(M, method) / 50_000) ** 0.2
    assert chosen(M.rvs(50_000, 0), "mixture", start) == pytest.approx(best, rel=0.05)


def test_the_plug_in_rule_is_6_1_with_the_debiased_roughness():
    estimate = plain_roughness(BIMODAL, 1.5 * chosen(BIMODAL, "sj")) * 300 / 299
    expected = (KERNEL_ROUGHNESS / estimate / 300) ** 0.2
    assert chosen(BIMODAL, "plugin") == pytest.approx(expected, rel=1e-3)


def test_bcv_minimises_6_4():
    x = hg.marron_wand(7).rvs(300, random_state=3)
    best = optimize.minimize_scalar(
        lambda h: h**4 * plain_roughness(x, h) / 4 + KERNEL_ROUGHNESS / (300 * h), bounds=(0.1, 0.5)
    )
    assert chosen(x, "bcv", **RAW) == pytest.approx(best.x, rel=0.01)


@pytest.mark.parametrize(
    ("start", "kernel"),
    [(start, "gaussian") for start in ("uniform", "normal", "lognormal", "gamma")]
    + [("normal", "triweight"), ("normal", "epanechnikov")],
)
def test_ucv_is_6_5_with_the_start_refitted(start, kernel):
    x = SKEWED[:30]
    expected = plain_ucv(x, 0.7, FITS[start], kernel)
    assert criteria(x, start, 0.7, kernel).ucv(0.7) == pytest.approx(expected, rel=2e-5)


def test_ucv_finds_the_minimum_of_6_5():
    x = BIMODAL[:150]
    best = optimize.minimize_scalar(
        lambda h: plain_ucv(x, h, FITS["normal"]), bounds=(0.1, 0.7), options={"xatol": 1e-3}
    )
    assert chosen(x, "ucv", **RAW) == pytest.approx(best.x, rel=0.01)


@pytest.mark.parametrize(("n", "seed"), [(50, 6), (80, 5), (80, 7)])
def test_ucv_takes_the_lower_of_two_minima(n, seed):
    x = hg.marron_wand("claw").rvs(n, random_state=seed)
    scan = np.geomspace(0.02, 0.65, 60)
    values = np.array([criteria(x, "normal", h).ucv(h) for h in scan])
    assert ((values[1:-1] < values[:-2]) & (values[1:-1] < values[2:])).sum() >= 2
    assert chosen(x, "ucv", **RAW) == pytest.approx(scan[values.argmin()], rel=0.05)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1), (0, 1e-9), (-3, -1e9)])
def test_every_rule_scales_with_the_data(rule, shift, scale):
    moved = chosen(shift + scale * BIMODAL, rule) / abs(scale)
    assert moved == pytest.approx(chosen(BIMODAL, rule), rel=2e-3 if scale < 0 else 1e-5)


@pytest.mark.parametrize("rule", ["auto", "sj", "hermite", "mixture"])
def test_other_kernels_get_the_equivalent_bandwidth(rule):
    ratio = chosen(BIMODAL, rule, kernel="epanechnikov") / chosen(BIMODAL, rule)
    assert ratio == pytest.approx((0.6 / 5**0.5 / KERNEL_ROUGHNESS) ** 0.2)


@pytest.mark.parametrize("rule", sorted({*RULES} - {"auto", "mixture", "sj"}))
def test_a_perfect_start_gives_a_warning_and_the_limit_of_8d(rule):
    x = stats.norm.ppf((np.arange(100) + 0.5) / 100)
    with pytest.warns(UserWarning, match=f"'{rule}' .*(near zero|upper limit)"):
        assert chosen(x, rule) == pytest.approx(x.std() / 2**0.5)


def test_ucv_on_rounded_data_warns_and_stays_above_the_rounding():
    x = np.round(np.random.default_rng(0).normal(50, 3, 2000))
    with pytest.warns(UserWarning, match="rounded or tied"):
        assert chosen(x, "ucv") > 0.5


def test_rules_say_what_they_suit():
    with pytest.warns(UserWarning, match="derived for a normal start"):
        chosen(SKEWED, "hermite", "gamma")
    for rule in ("bcv", "plugin", "plugin_iterated"):
        with pytest.raises(ValueError, match="epanechnikov lacks"):
            chosen(SKEWED, rule, kernel="epanechnikov")


def test_a_callable_gets_the_data():
    assert chosen(X, lambda x: x[1] / 2) == 0.55
