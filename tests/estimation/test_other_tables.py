"""The tables of pyarrow and polars are treated as pandas' are."""

import datetime

import numpy as np
import pandas as pd
import pytest

import hjortglad as hg

RNG = np.random.default_rng(0)
COLUMNS = {"a": RNG.normal(5, 1, 60), "b": RNG.integers(30, 70, 60), "y": RNG.normal(size=60)}


@pytest.fixture(params=["pyarrow.table", "pyarrow.record_batch", "polars.DataFrame"])
def make(request):
    library, name = request.param.split(".")
    return getattr(pytest.importorskip(library), name)


def test_columns_are_matched_by_name(make):
    table, frame = make(COLUMNS), pd.DataFrame(COLUMNS)
    joint = hg.fit_density(table.select(["a", "b"]), support={"b": (0, None)})
    expected = hg.fit_density(frame[["a", "b"]], support={"b": (0, None)}).logpdf(frame)
    assert joint.names == ("a", "b")
    assert joint.logpdf(table.select(["y", "b", "a"])).tolist() == expected.tolist()
    with pytest.raises(ValueError, match="must have the columns"):
        joint.pdf(table.select(["a", "y"]))
    for names in (["a", "b"], ["a"]):
        curve = hg.fit_regression(table.select(names), table["y"])
        expected = hg.fit_regression(frame[names], frame["y"]).predict(frame)
        assert curve.predict(table.select(["y", "b", "a"])).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([datetime.date(2020, 1, day) for day in range(1, 6)], "date or time at row 0, column 'b'"),
        ([datetime.datetime(2020, 1, day) for day in range(1, 6)], "date or time"),
        ([datetime.timedelta(day) for day in range(5)], "date or time"),
        ([1.0, 2.0, None, 4.0, 7.0], "1 NaN .* row 2, column 'b'"),
        ([*"uvwxy"], "'u' at row 0, column 'b'"),
    ],
)
def test_a_column_that_is_no_number_is_named(make, cells, cause):
    with pytest.raises(ValueError, match=cause):
        hg.fit_density(make({"a": [0.1, 0.5, 0.2, 0.9, 0.4], "b": cells}))
