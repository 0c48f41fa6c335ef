"""Typed cells, lines that could be data, ordinary irregularities, and advice that works."""

import io
import re
import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest

from hjortglad.cli import main
from hjortglad.command import fitting

X = [20.5, 21.25, -18.0, 16.4, 18.2, 7.75, 12.0, 3.5, 9.25, 14.1]


def lines(template):
    return "".join(template.format(x=x, k=k + 1, c="abcdefghij"[k]) + "\n" for k, x in enumerate(X))


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_no_decimal_mark_applies_to_a_workbooks_numbers(read, decimal):
    numbers = [1.234, 2.345, 120, -12.125, 1e-7, 0.1234567890123457, 1.5e20]
    content = workbook(S=[("x", "sizes"), *((x, "1,5") for x in numbers)])
    assert read(content, "x", decimal=decimal).values.ravel().tolist() == numbers


def test_text_among_a_workbooks_numbers_has_its_own_mark_and_numbers_can_be_names(read):
    assert read(workbook(S=[["x"], [1.234], ["2,5"], [3]])).values.ravel().tolist() == [
        1.234,
        2.5,
        3,
    ]
    content = workbook(S=[("dose", 0.5, 2.5), *(("abc"[k], k, 7.5) for k in range(3))])
    assert read(content, "2.5", header_row=1).names == ["2.5"]


def test_a_formula_without_a_value_is_reported(read):
    table = read(workbook(S=[["x"], [1.5], ["=A2*2"], [4], [None], [2]]))
    assert table.values.ravel().tolist() == [1.5, 4, 2]
    assert "formulas with no stored value, and count as missing (lines 3)" in table.warnings[0]
    assert "1 blank rows skipped (lines 5)" in table.notes
    with pytest.raises(ValueError, match="3 cells are formulas with no stored value"):
        read(workbook(S=[("k", "x"), *((k, f"=A{k}") for k in (2, 3, 4))]), "x")


def test_a_workbooks_parts_may_lie_elsewhere(read):
    source, moved = zipfile.ZipFile(io.BytesIO(workbook(S=[["x"], [1.5], [2]]))), io.BytesIO()
    with zipfile.ZipFile(moved, "w") as target:
        for name in source.namelist():
            content = source.read(name).replace(b"workbook.xml", b"book2.xml")
            target.writestr(name.replace("workbook.xml", "book2.xml"), content)
    assert read(moved.getvalue()).values.ravel().tolist() == [1.5, 2]


NAMES = ["Upper Mill Pond"] * 2 + ["Old Ford", "Weir"] + ["Long Reed Bank"] * 6
ORDINARY = {
    "names of any length": ("".join(f"S{k} 2001 {x} {NAMES[k]}\n" for k, x in enumerate(X)), "3"),
    "names with numbers": (
        "k x site\n"
        + lines("{k} {x} Site 7 north")
        .replace("Site 7 north", "Ford", 4)
        .replace("Site 7", "Old Mill", 3),
        "x",
    ),
    "rows of one cell": ("x,note\n" + lines("{x}").replace("16.4", "16.4,odd"), "x"),
    "stars after a number": ("k x a b\n" + lines("{k} {x} 7 8").replace("7 8", "7*****", 2), "x"),
    "stars before a number": ("k a x\n" + lines("{k} 7 {x}").replace(" 7 20", " *****20"), "x"),
    "two fields of stars": ("k x a b\n" + lines("{k} {x} 7 8").replace("7 8", "********", 1), "x"),
    "all rows short": ("name,x,a,b\n" + lines("{c},{x}"), "x"),
    "short, and the first missing": ("name,x,a,b\nz,NA\n" + lines("{c},{x}"), "x"),
    "short, under units": ("name,x,a,b\n,kg\n" + lines("{c},{x}"), "x"),
    "most rows short": ("name,x,a,b\n" + lines("{c},{x}").replace("16.4", "16.4,1,late"), "x"),
    "first and last short": (
        "k\tx\ta\n" + re.sub(r"(20.5|14.1)\t7", r"\1", lines("{k}\t{x}\t7")),
        "x",
    ),
    "short before the column": ("name,a,x\nz\ny,1\n" + lines("{c},{k},{x}") + "w,2\n", "x"),
    "ragged": ("k;x;a;b;c\n" + "".join(f"1;{x}{';5' * (k % 4)}\n" for k, x in enumerate(X)), "x"),
    "the upper of two headers": ("id,x,Rank,,,\n,Open,A,B,C,D\n" + lines("{k},{x},1,2,3,4"), "x"),
    "the lower of two": (",Wet,,Dry,\nid,a,x,b,c\n" + lines("{k},1,{x},2,3"), "x"),
    "both": ("id,Wet,Dry\nno,mean,mean\n" + lines("{k},1,{x}"), "Dry mean"),
    "cells of many lines": (
        "k,x,to\n" + lines('{k},{x},"Depot 4\nAisle {k}\nShelf 1\nBin 7"'),
        "x",
    ),
    "a currency on the last": ("k,x\n" + lines("{k},{x}").replace(",14", ",£14"), "x"),
    "a currency on the first": ("k,x\n" + lines("{k},{x}").replace(",20", ",$20"), "x"),
    "signed NaN": ("k x\n0 -nan\n" + lines("{k} {x}") + "11 -nan(ind)\n12 1.#QNAN\n", "x"),
    "numbered comments": ("# 1 NUMBER Object\n# 2 X Place [px]\n" + lines("{k} {x}"), "x"),
    "numbered columns": (
        "# Column 1: day\n# Column 2: mean flow (l/s)\n#\n" + lines("{k},{x}"),
        "mean flow",
    ),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_what_is_ordinary_is_read(read, name):
    table = read(*ORDINARY[name])
    assert (table.values.ravel().tolist(), table.warnings) == (X, [])


def test_short_rows_are_counted_and_a_lone_last_one_is_doubted(read):
    assert "10 short rows" in " ".join(read(*ORDINARY["all rows short"]).notes)
    (warning,) = read("k,x,a\n" + lines("{k},{x},1") + "11,1", "x").warnings
    assert "may be cut off" in warning


@pytest.mark.parametrize(
    ("content", "column", "line"),
    [
        ("k x a\n1 5.5 ?? !!\n" + lines("{k} {x} 7"), "x", 2),
        ("k x a\n" + lines("{k} {x} 7") + "11 5.5 see below\n", "x", 12),
        ("0 5.5 ?? !!\n" + lines("{k} {x} 7 8 9"), "2", 1),
    ],
)
def test_a_line_with_a_number_in_the_column_is_read_or_warned_of(read, content, column, line):
    table = read(content, column)
    assert 5.5 in table.values or f"line {line} is skipped" in table.warnings[0]


TABLE = "k,x\n" + lines("{k},{x}")
OTHER = "well,cycle,signal\n" + "1,2,0.5\n" * 30
WITH_ADVICE = {
    "the second table": (f"[A]\n{OTHER}\n[B]\n{TABLE}", "x"),
    "the first table": (f"{TABLE}\n{OTHER}", "x"),
    "between two tables": (f"{OTHER}{TABLE}{OTHER}", "x"),
    "above a table as wide": (TABLE + "u,v\n" + "1,2\n" * 5, "x"),
    "numbers in a preamble": (
        "1 2\nbuild mass\nv2 1.5\n\n1 2 3\nk n x\n" + lines("{k} 9 {x}"),
        "x",
    ),
    "notes under the header": ("k,x\n,0s\n,23.5 °C\n" + lines("{c},{x}"), "x"),
    "notes under the column": (TABLE + "11,see lab book\n12,ask\n", "x"),
    "a line of station codes": ("51234 2021 9300\n" + lines("1 {k} {x}"), "3"),
    "a count above the rows": ("10\n" + lines("{x} {k}"), "1"),
    "a cut-off row": ("k,x,a\n" + lines("{k},{x},1") + "11,1", "x"),
    "a header that is too short": ("k,x\n" + lines("{k}.5,{x},3"), "2"),
    "a word among the numbers": (TABLE.replace("4,", "0,not done\n4,", 1), "x"),
    "a code for missing": (TABLE + "11,-9999\n12,-9999\n", "x"),
    "another delimiter": ("k:x\n" + lines("{c}:{x}"), "x"),
    "a cover sheet": (lambda: workbook(Cover=[["Survey"]], Data=[["x"], *zip(X)]), "x"),
}


@pytest.mark.parametrize("name", WITH_ADVICE)
def test_following_the_advice_gives_the_right_numbers(name, tmp_path, capsys, monkeypatch):
    (content, column), path, seen = WITH_ADVICE[name], tmp_path / "data", []
    path.write_bytes(content() if callable(content) else content.encode())
    fit = fitting.fit_density
    monkeypatch.setattr(fitting, "fit_density", lambda x, **k: seen.append(x) or fit(x, **k))
    command = ["fit", str(path), "--column", column, "--start", "normal", "--bandwidth", "5"]
    main(command)
    message = re.search(r"(error|warning): .*", capsys.readouterr().err)[0]
    message = re.sub(r"--sheet chooses from .*, ", "--sheet ", message)
    advice = re.findall(r"--[a-z-]+[ =](?:'[^']*'|[^\s;]+)", message)
    assert main([*command, *shlex.split(" ".join(advice[-2 if "none" in message else -1 :]))]) == 0
    assert seen[-1].to_numpy().ravel().tolist() == X
    assert "warning" not in capsys.readouterr().err


def test_a_second_header_is_not_offered_as_missing(read):
    with pytest.raises(ValueError, match=r"is not a finite number; to read only .* --lines 1:11 "):
        read(*WITH_ADVICE["above a table as wide"])


def test_no_lines_are_advised_that_would_lose_data(read):
    for content in (TABLE.replace("16.4", "x16"), "x\n" + lines("{x}").replace("16.4", "x16")):
        with pytest.raises(ValueError, match=r"--missing=x16$"):
            read(content, "x")


@pytest.mark.parametrize("content", ["k,x\n" + lines("{k},{x} kg"), "x\n" + lines("{x}kg")])
def test_typed_units_are_named_as_the_cause(read, content):
    with pytest.raises(ValueError, match="the unit 'kg' is typed into"):
        read(content, "x")


@pytest.mark.parametrize(
    ("options", "column", "rows"),
    [
        ({"lines": "2:"}, "x", slice(None)),
        ({"lines": ":6"}, "x", slice(4)),
        ({"lines": "5:7"}, "x", slice(2, 5)),
        ({"lines": "5:7"}, "2", slice(2, 5)),
        ({"lines": "5:999", "header_row": 2}, "x", slice(2, None)),
        ({"lines": "2:5", "header_row": 2}, "x", slice(3)),
    ],
    ids=str,
)
def test_lines(read, options, column, rows):
    assert read("Title\n" + TABLE, column, **options).values.ravel().tolist() == X[rows]


def test_lines_keep_their_numbers_in_a_long_file(read):
    content = "k,x\n" + "1,2.5\n" * 100_000 + "1,oops\n" + "1,3.5\n" * 9
    with pytest.raises(ValueError, match="line 100002: 'oops'"):
        read(content, "x", lines="90000:")
    assert read(content, "x", lines="100003:").values.tolist() == [[3.5]] * 9


@pytest.mark.parametrize("given", ["7", "0:5", "9:3", "a:b", "-1:4", "99:"])
def test_bad_lines(read, given):
    with pytest.raises(ValueError, match=r"lines must be FROM:TO|no line 99"):
        read(TABLE, "x", lines=given)


def test_a_plot_stays_if_the_csv_cannot_be_written(tmp_path):
    source, plot = tmp_path / "x.csv", tmp_path / "old.png"
    pd.DataFrame({"x": np.array(X)}).to_csv(source, index=False)
    plot.write_bytes(b"old")
    for output in ("/dev/full", str(tmp_path / ("n" * 300))):
        assert main(["fit", str(source), "--plot", str(plot), "--output", output]) == 2
        assert (plot.read_bytes(), len(list(tmp_path.iterdir()))) == (b"old", 2)
