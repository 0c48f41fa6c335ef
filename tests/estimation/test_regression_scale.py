"""`fit_regression(transform=...)`, and what keeps the automatic curve sane."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.optimize import minimize
from scipy.special import expit

import hjortglad as hg
from hjortglad.cli import main

DOSES = np.repeat([0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000], 3)


def effect(doses):
    return 100 / (1 + (doses / 10) ** 1.5)


Y = effect(DOSES) + np.random.default_rng(0).normal(0, 3, DOSES.size)


@pytest.mark.parametrize("start", ["linear", "constant", "exponential"])
def test_a_named_logarithm_is_the_fit_to_the_logs(start):
    y, t = np.abs(Y), np.array([0.05, 2, 700])
    ours = hg.fit_regression(DOSES, y, start, 7.0, transform="log")
    theirs = hg.fit_regression(np.log(DOSES), y, start, 0.7)  # the median dose is 10
    assert ours.predict(t) == pytest.approx(theirs.predict(np.log(t)))
    assert np.array(ours.band(t)) == pytest.approx(np.array(theirs.band(np.log(t))))
    assert ours.coefficients == pytest.approx(theirs.coefficients)
    assert ours.data[0][:, 0].tolist() == DOSES.tolist()


def test_a_given_function_keeps_the_datas_units():
    fit = hg.fit_regression(DOSES, Y, effect, transform="log")
    assert pickle.loads(pickle.dumps(fit)).start([2, 50]) == pytest.approx(
        effect(np.array([2, 50]))
    )


@pytest.mark.parametrize("control", [[], [0.0] * 3])
def test_doses_get_the_logarithm_and_no_sawtooth(control):
    doses, t = np.append(control, DOSES), np.geomspace(0.1, 1000, 300)
    fit = hg.fit_regression(doses, np.append(effect(np.array(control)), Y))
    assert "scale      log" in fit.summary()
    assert np.abs(fit.predict(t) - effect(t)).max() < 10
    assert np.isfinite(fit.predict([0, -0.05])).all()
    again = hg.fit_regression(doses, fit.data[1], adjust=2)
    assert again.bandwidth == pytest.approx(2 * fit.bandwidth)
    assert fit.plot(Figure().subplots()).get_xscale() == ("asinh" if control else "log")


def test_only_a_clear_gain_and_automatic_choices_take_it():
    rng = np.random.default_rng(0)
    x = rng.lognormal(size=200)
    straight = hg.fit_regression(x, 2 * x + rng.normal(0, 0.3, 200))
    named = [{"start": "linear"}, {"bandwidth": 30}, {"transform": None}]
    for fit in (straight, *(hg.fit_regression(DOSES, Y, **options) for options in named)):
        assert "scale" not in fit.summary()


def test_only_the_skewed_one_of_several_covariates():
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"age": rng.uniform(20, 60, 200), "income": rng.lognormal(3, 1.5, 200)})
    fit = hg.fit_regression(x, x["age"] / 20 + np.log(x["income"]) + rng.normal(0, 0.2, 200))
    assert "scale      income: log x\n" in fit.summary()
    assert fit.coefficients[1:] == pytest.approx([0.05, 1], rel=0.05)


def test_the_command_writes_even_steps_of_the_logarithm(tmp_path):
    pd.DataFrame({"dose": DOSES, "y": Y}).to_csv(tmp_path / "in.csv", index=False)
    arguments = f"fit {tmp_path}/in.csv --column dose --response y --transform log --points 5"
    assert main([*arguments.split(), "--output", str(tmp_path / "out.csv")]) == 0
    assert pd.read_csv(tmp_path / "out.csv")["x"].tolist() == [0.1, 1, 10, 100, 1000]


def test_refusals():
    with pytest.raises(ValueError, match="needs positive values of x, but one is 0"):
        hg.fit_regression(DOSES - 0.1, Y, transform="log")
    with pytest.raises(ValueError, match="unknown transform 'logit'"):
        hg.fit_regression(DOSES, Y, transform="logit")
    with pytest.raises(ValueError, match="points must be positive"):
        hg.fit_regression(DOSES, Y, transform="log").predict(0)


def test_the_automatic_curve_stays_near_its_responses_but_may_follow_its_start_beyond():
    t = np.linspace(0.1, 1000, 999)
    with pytest.warns(UserWarning, match="bandwidths from all"):
        values = hg.fit_regression(DOSES, Y - 50, transform=None).predict(t) + 50
    assert values.min() >= Y.min() - 0.05 * np.ptp(Y) - 1e-9
    x = np.arange(20.0)
    assert hg.fit_regression(x, 3 * x - 7).predict([-5, 40]) == pytest.approx([-22, 113])


@pytest.mark.parametrize("tied", [[], [0.5, 0.5]], ids=["complete", "quasi-complete"])
def test_separated_outcomes_get_firths_fit_and_a_band(tied):
    x = np.append(np.random.default_rng(0).normal(size=25), tied)
    y = np.append(x[:25] > 0.5, [0, 1][: len(tied)])
    with pytest.warns(UserWarning, match="separates"):
        fit = hg.fit_regression(x, y)
    terms = np.column_stack([np.ones(x.size), x])

    def penalised(beta):
        p = expit(terms @ beta)
        information = terms.T * (p * (1 - p)) @ terms
        return -np.log(np.where(y, p, 1 - p)).sum() - np.linalg.slogdet(information)[1] / 2

    assert fit.coefficients == pytest.approx(minimize(penalised, [0, 0]).x, rel=1e-3)
    assert np.ptp(fit.band(0.5)) > 0.5


def test_the_band_keeps_a_width_where_the_estimate_is_cut_to_1():
    rng = np.random.default_rng(22)
    x = np.append(10 ** rng.uniform(0, 3.3, 600), 8000)
    y = 1.0 * (rng.random(x.size) < np.clip(np.log10(x / 60) / 1.6, 0.04, 1))
    fit, t = hg.fit_regression(x, y), np.linspace(2000, 8000, 25)
    low, high = fit.band(t)
    assert fit.predict(t).max() == 1
    assert (high - low).min() > 0.01
