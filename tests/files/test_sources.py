import gzip
import io
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from hjortglad.files import source
from hjortglad.files.reading import read_columns

FRAME = pd.DataFrame({"name": ["a", "b\nc", "d", "e"], "x": [4.297, None, 850, 1.378]})
X = [[4.297], [850], [1.378]]


def workbook():
    pytest.importorskip("openpyxl")
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        FRAME.to_excel(writer, sheet_name="First", index=False, startrow=2)
        writer.sheets["First"]["A1"] = "Survey, 2020"
        writer.sheets["First"].append(["Total", 855.675])
        FRAME.assign(x=-FRAME["x"]).to_excel(writer, sheet_name="Second")
    return file.getvalue()


def parquet():
    pytest.importorskip("pyarrow")
    return FRAME.set_index(pd.Index([5, 3, 9, 1])).to_parquet()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("content", [lambda: FRAME.to_csv().encode(), workbook, parquet])
def test_each_kind_of_file_from_a_path_or_standard_input(content, pack, read, monkeypatch):
    packed = pack(content())
    assert read(packed).values.tolist() == X
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert read_columns(source.STANDARD_INPUT, ["x"]).values.tolist() == X


def test_a_workbooks_sheets_and_rows(read):
    notes = " ".join(read(workbook()).notes)
    assert all(part in notes for part in ("'First' is read", "line 8 left out", "(lines 5)"))
    for sheet in ("second", 2):
        assert (-read(workbook(), sheet=sheet).values).tolist() == X
    with pytest.raises(ValueError, match="no sheet 'Third'; the sheets are 'First', 'Second'"):
        read(workbook(), sheet="Third")


def test_parquets_types_and_codes(read):
    assert read(parquet(), "X", missing=["850"]).values.tolist() == [X[0], X[2]]
    with pytest.raises(ValueError, match=r"'name' holds .*string', not numbers"):
        read(parquet(), "name")


@pytest.mark.parametrize(
    ("content", "module", "extra"),
    [(workbook, "openpyxl", "excel"), (parquet, "pyarrow", "parquet")],
)
def test_an_absent_extra_is_named(content, module, extra, read, monkeypatch):
    made = content()
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(
        ValueError, match=rf"needs the extra hjortglad\[{extra}\]: pip install \w+$"
    ):
        read(made)


@pytest.mark.parametrize("content", [lambda: gzip.compress(b"1\n" * 99), workbook, parquet])
def test_a_truncated_file_is_refused(content, read):
    with pytest.raises(ValueError, match=r"damaged|archive"):
        read(content()[:-12])


def peak_of_refusal(call, message):
    tracemalloc.start()
    with pytest.raises(ValueError, match=message) as refusal:
        call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(str(refusal.value)) < 600
    return peak


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_counts_after_decompression(pack, read, monkeypatch):
    monkeypatch.setattr(source, "SIZE_LIMIT", 10**7)
    content = pack(b"1\n" * 6_000_000)
    assert peak_of_refusal(lambda: read(content), "over the limit of .* GB") < 3e6


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
def test_the_limit_on_columns(delimiter, read):
    content = (delimiter.join(["1"] * 200_000) + "\n").encode() * 3
    assert peak_of_refusal(lambda: read(content, "1"), "200000 columns are over the limit") < 3e7


def test_a_message_lists_a_few_columns(read):
    content = pd.DataFrame(np.ones((2, 3000))).add_prefix("name " * 50).to_csv()
    for wanted in ([], ["absent"]):
        with pytest.raises(ValueError, match=r"…[^…]* in all") as refusal:
            read(content, *wanted)
        assert len(str(refusal.value)) < 900
