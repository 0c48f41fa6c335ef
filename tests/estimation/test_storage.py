"""stored/format_N.pickle holds `examples()` and their values, as written in that format."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import hjortglad as hg
from hjortglad.estimation.result import FORMAT
from tests.estimation.plain import ERUPTIONS, SKEWED, WAITING
from tests.oracles import M


def examples():
    x, joint = SKEWED[:40], np.column_stack([ERUPTIONS, WAITING])[:60]
    starts = ["uniform", "normal", "robust_normal", "lognormal", "gamma", M, stats.gumbel_r]
    return [
        *(hg.fit_density(x, start, 0.5) for start in starts),
        hg.fit_density(x, "mixture", 0.5, "triweight", weights=x, support=(0, 30)),
        hg.fit_density(stats.norm.ppf(np.linspace(0.02, 0.98, 30), 4)),
        hg.fit_density(joint),
        hg.fit_density(joint, "normal", [0.4, 6]),
        hg.fit_regression(*joint.T),
        hg.fit_regression(*joint.T, start=np.sqrt),
        hg.HermiteExpansion([1, 0, 0, 0.3, 1]),
        M,
    ]


def values(stored):
    points = [[2, 55], [4.4, 80]] if "d = 2" in repr(stored) else [2, 4.4]
    return (stored.predict if hasattr(stored, "predict") else stored.pdf)(points).tolist()


def test_pickling_changes_nothing():
    for original in examples():
        restored = pickle.loads(pickle.dumps(original))
        assert (values(restored), repr(restored)) == (values(original), repr(original))


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_every_released_format_opens(version):
    path = Path(__file__).with_name("stored") / f"format_{version}.pickle"
    pairs = pickle.loads(path.read_bytes())
    assert len(pairs) >= 15
    for stored, expected in pairs:
        assert values(stored) == pytest.approx(expected, rel=1e-6)


def test_a_newer_format_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("hjortglad.estimation.result.FORMAT", FORMAT + 1)
        newer = pickle.dumps(hg.fit_density(SKEWED, "normal", 1))
    with pytest.raises(ValueError, match="upgrade hjortglad"):
        pickle.loads(newer)
