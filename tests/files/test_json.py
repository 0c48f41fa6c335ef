"""Each layout of JSON comes back with each name on its column."""

import json

import numpy as np
import pandas as pd
import pytest

from hjortglad.files import json_tables

HEIGHTS = [62.3, -7.25, None, 3e-9, 58.0]
PRESENT = [height for height in HEIGHTS if height is not None]
FRAME = pd.DataFrame({"plot": [*"abcde"], "height": HEIGHTS, "count": [29, 11, 27, 18, 21]})
RECORDS = json.loads(FRAME.to_json(orient="records"))
LAYOUTS = [{"orient": name} for name in ("columns", "index", "split", "table", "records", "values")]
LAYOUTS += [{"orient": "records", "lines": True}, {"orient": "split", "index": False}]
INDEXES = [range(5), [9, 3, 20, 1, 7], [*"vwxyz"], pd.date_range("2021-05-01", periods=5)]


@pytest.mark.filterwarnings("ignore:.*(date_format|epoch)")
@pytest.mark.parametrize("index", INDEXES)
@pytest.mark.parametrize("layout", LAYOUTS, ids=str)
def test_a_frame_and_a_series_in_every_layout_of_pandas(read, layout, index):
    frame = FRAME.set_axis(index)
    name = "2" if layout["orient"] == "values" else "height"
    for indent in [0] if "lines" in layout else [0, 2]:
        table = read(frame.to_json(**layout, indent=indent), name)
        assert table.values.ravel().tolist() == PRESENT
    assert read(frame[["height"]].to_json(**layout)).values.ravel().tolist() == PRESENT
    for series in (frame["height"], frame["height"].rename(None)):
        assert read(series.to_json(**layout)).values.ravel().tolist() == PRESENT


@pytest.mark.parametrize("orient", ["columns", "index"])
def test_a_name_tells_the_columns_from_fewer_rows(read, orient):
    wide = pd.DataFrame(np.arange(10).reshape(2, 5), ["p", "q"], [*"abcde"])
    assert read(wide.to_json(orient=orient), "D").values.ravel().tolist() == [3, 8]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"source": "own", "units": ["cm"], "results": RECORDS}),
        json.dumps({"name": "survey", "data": RECORDS}),
        "\n".join(json.dumps(record, indent=2) for record in RECORDS),
        json.dumps([{key: str(cell) for key, cell in record.items()} for record in RECORDS]),
        json.dumps({"unit": "cm", "height": HEIGHTS}),
        json.dumps([["plot", "height"], *zip("abcde", HEIGHTS, strict=True)]),
    ],
)
def test_other_layouts(read, text):
    assert read(text, "height").values.ravel().tolist() == PRESENT


def test_marks_for_missing_values(read):
    text = '[{"x": 1}, {"x": "NA"}, {}, {"x": ""}, {"x": "lost"}, {"x": "2.5"}]'
    assert read(text.encode("utf-16"), missing=["lost"]).values.sum() == 3.5
    with pytest.raises(ValueError, match="no column holds only numbers: 'x' holds the text 'lost'"):
        read(text)


def test_text_is_no_number_if_it_has_a_comma_and_no_rival_to_true_numbers(read):
    with pytest.raises(ValueError, match="the text '1,234'"):
        read('[{"x": "1,234"}, {"x": "5"}]')
    assert read('[{"id": "001", "x": 2}, {"id": "002", "x": 5}]').names == ["x"]


@pytest.mark.parametrize(
    "title", ["[2020]", "[[Draft]] Spring", "[{a}] b", '{"by": "logger"}', "[[1]]", "[1] [cm]"]
)
def test_a_title_in_brackets_is_no_json(read, title):
    assert read(f"{title}\nx,y\n1,2\n3,4\n5,6\n", "y").values.sum() == 12


def test_refusals(read, monkeypatch):
    with pytest.raises(ValueError, match="no single table"):
        read(json.dumps({"a": RECORDS, "b": RECORDS}))
    with pytest.raises(ValueError, match="damaged"):
        read(json.dumps(RECORDS, indent=1).replace("27", "27,"), "count")
    monkeypatch.setattr(json_tables, "_SIZE_LIMIT", 100)
    with pytest.raises(ValueError, match="JSON is read up to"):
        read(json.dumps(RECORDS))
