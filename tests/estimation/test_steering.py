"""`adjust` and `prepare`."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import hjortglad as hg
from hjortglad.estimation.inputs.names import RULES, STARTS
from hjortglad.plotting.diagnostics import plot_correction
from tests.estimation.plain import ERUPTIONS, RAW, SKEWED, WAITING, double_sum, normal_fit

RNG = np.random.default_rng(8)
LONG_TAILED = RNG.lognormal(0, 2, 400)
COLUMNS = {
    "a scale": LONG_TAILED,
    "edges": RNG.uniform(2, 5, 300),
    "a spike and rounding": np.append(np.zeros(90), RNG.gamma(4, 3, 300).round()),
}
TABLE = np.column_stack([LONG_TAILED, RNG.normal(size=400), RNG.gamma(3, size=400).round(1)])
TABLE[:120, 1] = 0
SAMPLES = [*COLUMNS.values(), TABLE]


def other_rows(estimate):
    return [
        row
        for row in estimate.summary().splitlines()
        if row.split()[0] not in ("bandwidth", "integral", "check")
    ]


@pytest.mark.parametrize("x", SAMPLES)
def test_its_own_bandwidth_gives_the_default_again(x):
    default = hg.fit_density(x)
    again = hg.fit_density(x, bandwidth=default.bandwidth, prepare=True)
    assert again.logpdf(x) == pytest.approx(default.logpdf(x), rel=1e-10)
    assert hg.fit_density(x, bandwidth=default.bandwidth).logpdf(x) != pytest.approx(
        default.logpdf(x), abs=0.1
    )


@pytest.mark.parametrize("x", SAMPLES)
def test_adjust_changes_the_bandwidth_and_nothing_else(x):
    default, wider = hg.fit_density(x), hg.fit_density(x, adjust=1.3)
    assert wider.bandwidth == pytest.approx(1.3 * default.bandwidth)
    assert other_rows(wider) == other_rows(default)
    assert "(auto, times 1.3)" in wider.summary()
    given = hg.fit_density(x, bandwidth=wider.bandwidth, prepare=True)
    assert wider.logpdf(x) == pytest.approx(given.logpdf(x), rel=1e-10)


def test_adjust_multiplies_a_given_bandwidth_or_a_rules():
    t = np.array([1.0, 6])
    adjusted = hg.fit_density(SKEWED, "normal", 0.5, adjust=1.6, **RAW)
    assert adjusted.pdf(t) == pytest.approx(double_sum(SKEWED, t, 0.8, normal_fit(SKEWED)))
    half, whole = (hg.fit_density(SKEWED, "gamma", "sj", adjust=k).bandwidth for k in (0.5, 1))
    assert (adjusted.bandwidth, half) == (0.8, pytest.approx(whole / 2))
    both = np.column_stack([ERUPTIONS, WAITING])
    wide, adjusted = (
        hg.fit_density(both, "normal", [0.6, 8]),
        hg.fit_density(both, "normal", [0.3, 4], adjust=2),
    )
    assert (adjusted.bandwidth.tolist(), adjusted.pdf([3, 70])) == ([0.6, 8], wide.pdf([3, 70]))


@pytest.mark.parametrize("x", [ERUPTIONS, np.column_stack([ERUPTIONS, SKEWED.repeat(3)[:272]])])
def test_adjust_in_a_regression(x):
    plain, wider = (hg.fit_regression(x, WAITING, adjust=k) for k in (1, 2))
    assert wider.bandwidth == pytest.approx(2 * plain.bandwidth)
    assert wider.predict(x) == pytest.approx(
        hg.fit_regression(x, WAITING, bandwidth=wider.bandwidth).predict(x)
    )


@pytest.mark.filterwarnings("ignore:the '.*' (rule|criterion)")
@pytest.mark.parametrize(
    "options",
    [
        *({"start": name} for name in STARTS),
        *({"start": "normal", "bandwidth": name} for name in RULES),
    ],
    ids=str,
)
def test_any_start_and_rule_can_be_prepared(options):
    x = COLUMNS["a spike and rounding"]
    estimate = hg.fit_density(x, prepare=True, **options)
    assert estimate.spikes == {0: pytest.approx(90 / 390)}
    assert estimate.cdf([5.5, 12.5]) == pytest.approx(
        [np.mean(x < 5.5), np.mean(x < 12.5)], abs=0.06
    )
    assert "check" in estimate.summary()


def test_a_prepared_kernel_estimate_gets_the_scale_and_the_edges():
    below = np.quantile(LONG_TAILED, 0.1)
    assert hg.fit_density(LONG_TAILED, "uniform", prepare=True).ppf(0.1) == pytest.approx(
        below, rel=0.25
    )
    flat = hg.fit_density(COLUMNS["edges"], "uniform", prepare=True)
    assert flat.pdf([2.03, 4.97]) == pytest.approx(1 / 3, rel=0.3)


@pytest.mark.filterwarnings("ignore:the estimate's")
@pytest.mark.parametrize("start", ["lognormal", stats.lognorm(2), stats.invweibull])
def test_a_model_of_the_data_keeps_their_scale(start):
    prepared, plain = (hg.fit_density(LONG_TAILED, start, prepare=flag) for flag in (True, False))
    assert prepared.start.params == plain.start.params
    assert "the data's own" in prepared.summary()


@pytest.mark.parametrize(
    "options",
    [
        {"start": "normal"},
        {"start": "uniform", "bandwidth": [1, 0.4, 0.5]},
        {"start": stats.multivariate_t([1, 0, 3], np.diag([30, 1, 3]), df=1)},
    ],
)
@pytest.mark.filterwarnings("ignore:in column 0")  # a given start keeps a long tail's own scale
def test_a_table_can_be_prepared_for_any_start(options):
    estimate = hg.fit_density(TABLE, prepare=True, **options)
    assert np.diff(estimate.marginal(1).cdf([-0.08, 0.08])) == pytest.approx(0.33, abs=0.03)
    assert ("scales" in estimate.summary()) == isinstance(options["start"], str)


@pytest.mark.parametrize("x", [LONG_TAILED, TABLE])
def test_the_summary_says_why_the_data_were_not_prepared(x):
    assert "no, as a start was named" in hg.fit_density(x, "uniform").summary()
    assert "as a start and a bandwidth were named" in hg.fit_density(x, "uniform", 0.5).summary()
    unprepared = hg.fit_density(x, prepare=False)
    assert not {"prepared", "scale", "scales", "spikes", "check"} & {*unprepared.summary().split()}
    assert "prepared" not in hg.fit_density(x).summary()


@pytest.mark.parametrize(
    "options",
    [
        {"adjust": 0},
        {"adjust": np.inf},
        {"adjust": "1"},
        {"adjust": True},
        {"prepare": "yes"},
        {"prepare": 1},
    ],
    ids=str,
)
def test_a_bad_value_is_refused_by_name(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        hg.fit_density(SKEWED, **options)


def test_a_marginal_says_why_it_has_no_diagnostics():
    marginal = hg.fit_density(TABLE).marginal(2)
    for diagnostic in (marginal.z_curve, marginal.correction_band):
        with pytest.raises(ValueError, match=r"a marginal .* fit that column alone"):
            diagnostic(1.0)


@pytest.mark.parametrize("options", [{}, {"start": "normal", "floor": False}])
def test_a_drawn_correction_times_the_start_is_the_estimate(options):
    estimate, ax = hg.fit_density(ERUPTIONS, **options), Figure().subplots()
    plot_correction(estimate, ax)
    (line,) = (line for line in ax.lines if "estimate / start" in line.get_label())
    t, ratio = line.get_data()
    shown = np.isfinite(ratio)
    assert (estimate.start.pdf(t) * ratio)[shown] == pytest.approx(estimate.pdf(t)[shown], rel=5e-3)
    assert any("raw ratio" in line.get_label() for line in ax.lines) == (not options)
