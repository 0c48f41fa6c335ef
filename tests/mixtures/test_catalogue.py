from fractions import Fraction as F

import numpy as np
import pytest

import hjortglad as hg
from hjortglad.mixtures.catalogue import CASE_NAMES

# The names that Marron and Wand (1992) give, in their order.
NAMES = (
    "Gaussian, skewed unimodal, strongly skewed, kurtotic unimodal, outlier, bimodal, "
    "separated bimodal, skewed bimodal, trimodal, claw, double claw, asymmetric claw, "
    "asymmetric double claw, smooth comb, discrete comb"
)
# Their definitions as "weight mean sd", with each sum written out.
DEFINITIONS = [
    "1 0 1",
    "1/5 0 1, 1/5 1/2 2/3, 3/5 13/12 5/9",
    "1/8 0 1, 1/8 -1 2/3, 1/8 -5/3 4/9, 1/8 -19/9 8/27, 1/8 -65/27 16/81, 1/8 -211/81 32/243, "
    "1/8 -665/243 64/729, 1/8 -2059/729 128/2187",
    "2/3 0 1, 1/3 0 .1",
    ".1 0 1, .9 0 .1",
    ".5 -1 2/3, .5 1 2/3",
    ".5 -1.5 .5, .5 1.5 .5",
    ".75 0 1, .25 1.5 1/3",
    ".45 -1.2 .6, .45 1.2 .6, .1 0 .25",
    ".5 0 1, .1 -1 .1, .1 -.5 .1, .1 0 .1, .1 .5 .1, .1 1 .1",
    ".49 -1 2/3, .49 1 2/3, 1/350 -1.5 .01, 1/350 -1 .01, 1/350 -.5 .01, 1/350 0 .01, "
    "1/350 .5 .01, 1/350 1 .01, 1/350 1.5 .01",
    ".5 0 1, 8/31 -1.5 .4, 4/31 -.5 .2, 2/31 .5 .1, 1/31 1.5 .05, 1/62 2.5 .025",
    ".46 -1 2/3, .46 1 2/3, 1/300 -.5 .01, 1/300 -1 .01, 1/300 -1.5 .01, "
    "7/300 .5 .07, 7/300 1 .07, 7/300 1.5 .07",
    "32/63 -31/21 32/63, 16/63 17/21 16/63, 8/63 41/21 8/63, 4/63 53/21 4/63, "
    "2/63 59/21 2/63, 1/63 62/21 1/63",
    "2/7 -15/7 2/7, 2/7 -3/7 2/7, 2/7 9/7 2/7, 1/21 16/7 1/21, 1/21 18/7 1/21, 1/21 20/7 1/21",
]


@pytest.mark.parametrize(("number", "name"), list(enumerate(NAMES.split(", "), start=1)))
def test_each_density_is_marron_and_wands(number, name):
    f = hg.marron_wand(number)
    parts = [[float(F(x)) for x in part.split()] for part in DEFINITIONS[number - 1].split(",")]
    np.testing.assert_allclose(np.transpose([f.weights, f.means, f.sds]), parts, rtol=1e-14)
    assert CASE_NAMES[number] == name
    assert hg.marron_wand(name) == f


@pytest.mark.parametrize("case", ["Skewed_Bimodal", " skewed - bimodal ", "8", np.int64(8)])
def test_other_spellings(case):
    assert hg.marron_wand(case) == hg.marron_wand(8)


@pytest.mark.parametrize("case", [0, 16, 2.0, 2.5, True, "clam", None])
def test_unknown_cases_are_refused(case):
    with pytest.raises(ValueError, match=rf"^unknown Marron–Wand case {case!r}: .* 'claw'$"):
        hg.marron_wand(case)
