"""Files that store their types, archives, and the formats that are refused by name."""

import gzip
import io
import json
import pickle
import struct
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pytest

from hjortglad.files import source

FRAME = pd.DataFrame(
    {
        "site": ["b", "a", "NA", "b", "a"],
        "dose": [10, 2, -9, 2, 10],
        "level": [1.5, np.nan, 0.1 + 0.2, -99.99, 7.0],
    }
)


def written(write, *arguments, **options):
    buffer = io.BytesIO()
    write(*arguments, buffer, **options)
    return buffer.getvalue()


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def old_workbook(frame):
    xlwt = pytest.importorskip("xlwt")
    pytest.importorskip("xlrd")
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("data"), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for row, cells in enumerate([frame.columns, *frame.astype(object).to_numpy()]):
        for column, cell in enumerate(cells):
            if cell == cell:
                sheet.write(row, column, cell, *[dated] * isinstance(cell, date))
    return written(book.save)


def arrow_stream(frame):
    arrow = pytest.importorskip("pyarrow")
    table, buffer = arrow.Table.from_pandas(frame), io.BytesIO()
    with arrow.ipc.new_stream(buffer, table.schema) as stream:
        stream.write_table(table, 2)
    return buffer.getvalue()


def records(frame, between=",\n "):
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    return between.join(map(json.dumps, rows))


WRITERS = {
    "JSON": lambda frame: f"[\n{records(frame)}]".encode(),
    "JSON lines": lambda frame: records(frame, "\r\n").encode("utf-8-sig") + b"\n\n",
    "Stata": lambda frame: written(frame.to_stata, write_index=False),
    "new Stata": lambda frame: written(frame.to_stata, write_index=False, version=118),
    "Arrow": lambda frame: pytest.importorskip("pyarrow") and written(frame.to_feather),
    "Arrow stream": arrow_stream,
    "Parquet": lambda frame: pytest.importorskip("pyarrow") and written(frame.to_parquet),
    "xls": old_workbook,
    "csv": lambda frame: frame.to_csv(index=False).encode(),
}
TYPED = [kind for kind in WRITERS if kind not in ("xls", "csv")]


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, lambda raw: zipped(**{"d/": "", "d/t": raw, "__MACOSX/._t": "x"})],
)
def test_every_digit_comes_back(read, kind, pack):
    table = read(pack(WRITERS[kind](FRAME)), "LEVEL", "2", by="site")
    assert table.names == ["level", "dose", "site"]
    assert table.values[:, :2].tolist() == FRAME.dropna()[["level", "dose"]].to_numpy().tolist()
    assert [table.groups[int(k)] for k in table.values[:, 2]] == ["b", "NA", "b", "a"]


@pytest.mark.parametrize("kind", WRITERS)
def test_missing_applies_to_single_precision_and_to_groups(read, kind):
    frame = FRAME if "JSON" in kind or kind == "xls" else FRAME.astype({"level": "float32"})
    content = WRITERS[kind](frame)
    table = read(content, "level", by="dose", missing=[-99.99, "-9.0"])
    assert (table.values.tolist(), table.groups) == ([[1.5, 0], [7, 0]], ["10", "2"])
    assert read(content, "dose", by="site", missing=["NA"]).groups == ["b", "a"]


@pytest.mark.parametrize("kind", TYPED)
def test_refusals_name_their_cause(read, kind, monkeypatch):
    content, name = WRITERS[kind](FRAME), kind.replace("new ", "").split()[0]
    with pytest.raises(ValueError, match=r"'site' holds .*, not numbers"):
        read(content, "site")
    with pytest.raises(ValueError, match=f"--decimal does not apply to {name}"):
        read(content, "level", decimal=",")
    with pytest.raises(ValueError, match=f"the {name} file is damaged"):
        read(content[: len(content) // 2 + 3], "level")
    monkeypatch.setattr(source, "SIZE_LIMIT", 20_000)
    with pytest.raises(ValueError, match="over the limit"):
        read(zipped(t=WRITERS[kind](pd.DataFrame({"x": np.zeros(5000)}))))


def test_statas_labels_name_the_groups_and_its_codes_are_numbers(read):
    labels = {"dose": {2: "low", 10: "high"}}
    content = written(FRAME.to_stata, write_index=False, value_labels=labels)
    assert read(content, "level", by="dose").groups == ["high", "low", "-9"]
    assert read(content, "dose").values.ravel().tolist() == FRAME.dose.tolist()


def test_statas_labelled_values_are_named_in_a_warning(read):
    ages = pd.DataFrame({"age": [34, 98, 51, 99, 62]})
    for labels in ({98: "Don't know", 99: "Missing", 97: "unused"}, {98: "Missing", 99: "Missing"}):
        content = written(ages.to_stata, write_index=False, value_labels={"age": labels})
        assert f"(98 = {labels[98]!r}, 99 = 'Missing')" in read(content).warnings[0]
        assert "--missing=99" in read(content).warnings[0]
        table = read(content, missing=[98, 99])
        assert (table.values.ravel().tolist(), table.warnings) == ([34, 51, 62], [])


@pytest.mark.filterwarnings("ignore::pandas.errors.ValueLabelTypeMismatch")
def test_statas_labels_that_are_numbers_are_the_values(read):
    doses = pd.DataFrame({"dose": pd.Categorical([50, 0, 2.5, None, 50])})
    table = read(written(doses.to_stata, write_index=False))
    assert table.values.ravel().tolist() == [50, 0, 2.5, 50]
    assert "2 = '50.0'" in table.warnings[0]


def test_statas_years_are_numbers_but_its_other_dates_are_not(read):
    days = pd.to_datetime(["1971-01-01", None, "1985-01-01"])
    frame = pd.DataFrame({"born": days, "day": days})
    content = written(frame.to_stata, write_index=False, convert_dates={"born": "ty", "day": "td"})
    assert read(content).values.ravel().tolist() == [1971, 1985]
    with pytest.raises(ValueError, match="'day' holds '1971"):
        read(content, "day")


@pytest.mark.parametrize("kind", TYPED)
def test_missing_and_padded_labels_make_no_groups_of_their_own(read, kind):
    frame = FRAME.assign(site=["a", " a", "b", "b ", "a"], code=[1, np.nan, 2, 2, 1.0])
    assert read(WRITERS[kind](frame), "dose", by="site").groups == ["a", "b"]
    assert read(WRITERS[kind](frame), "dose", by="code").groups == ["1", "2"]


def test_nor_do_nan_and_a_missing_date(read):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    table = arrow.table({"x": [1, 2, 3], "g": [1, np.nan, 2], "lists": [[1], [2], [3]]})
    content = written(parquet.write_table, table)
    assert read(content, "x", by="g").groups == ["1", "2"]
    with pytest.raises(ValueError, match=r"^(?!.*damaged).*'lists' is nested"):
        read(content, "x", by="lists")
    dated = pd.DataFrame(
        {"x": [1, 2, 3], "day": pd.to_datetime(["2020-01-02", None, "2021-03-04"])}
    )
    assert len(read(WRITERS["Stata"](dated), "x", by="day").groups) == 2


def test_an_old_workbooks_dates_are_no_numbers(read):
    content = old_workbook(FRAME.assign(day=date(2020, 1, 2)))
    with pytest.raises(ValueError, match="2020-01-02"):
        read(content, "day")


def test_a_bad_date_spoils_only_its_own_column(read):
    xlwt = pytest.importorskip("xlwt")
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    sheet = book.add_sheet("data")
    for row, (x, day) in enumerate([("x", "day"), (1.5, 44_000), (2.5, 1e9), (4, -1e7)]):
        sheet.write(row, 0, x)
        sheet.write(row, 1, day, dated)
    assert read(written(book.save), "x").values.ravel().tolist() == [1.5, 2.5, 4]


def test_a_bare_biff2_worksheet(read):
    pytest.importorskip("xlrd")
    cells = [struct.pack("<4H3xd", 3, 15, row, 0, x) for row, x in enumerate([1.5, 2.5, 7])]
    content = b"".join([struct.pack("<4H", 9, 4, 2, 16), *cells, struct.pack("<2H", 10, 0)])
    assert read(content).values.ravel().tolist() == [1.5, 2.5, 7]


def test_a_zip_may_have_documents_beside_its_table(read):
    members = {"d/ReadMe.txt": "2 plots", "LICENSE": "", "d/t.csv": "x\n1\n5\n", "notes.pdf": ""}
    table = read(zipped(**members))
    assert table.values.sum() == 6
    assert "'d/t.csv' is read" in table.notes[0]


def test_a_workbooks_text_stays_text(read):
    pytest.importorskip("openpyxl")
    frame = pd.DataFrame({"x": [1.5, 2.5, 3.5, 4.5], "g": ["1e+5", "25e-2", 0.25, "007"]})
    table = read(written(frame.to_excel, index=False), "x", by="g")
    assert table.groups == ["1e+5", "25e-2", "0.25", "007"]


def test_a_sign_may_stand_apart_from_its_currency(read):
    assert read("a,b\n1,+ $21.75\n2,- $3.25\n3,$8\n", "b").values.ravel().tolist() == [
        21.75,
        -3.25,
        8,
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"$FL2@(#) SPSS DATA FILE\0", "SPSS"),
        (bytes(12) + b"\xc2\xea\x81\x60\xb3\x14", "SAS"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!000", "SAS"),
        (gzip.compress(b"X\n\0\0\0\x03\0\x04"), "RDS"),
        (b"\x89HDF\r\n\x1a\n\0", "HDF5"),
        (pickle.dumps([1.5]), "pickle"),
        (written(lambda file: np.savez(file, x=np.arange(3))), "NumPy"),
        (zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet"), "OpenDocument"),
        (zipped(a="x\n1\n", b="x\n2\n"), r"2 files \('a', 'b'\)"),
        (zipped(a="x\n1\n")[:-9], "cannot be unpacked"),
    ],
    ids=range(10),
)
def test_what_is_not_read_is_named(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)
