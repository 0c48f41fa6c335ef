import pytest

CLEAN = "Größe,wait\n3.6,79\n-1.25,54\n1200.5,74\n"
VALUES = [3.6, -1.25, 1200.5]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        EUROPEAN,
        EUROPEAN.replace("1200", "1.200").replace("\n", "\r\n").encode("cp1252"),
        "sep=;\n" + EUROPEAN,
        *(CLEAN.replace(",", delimiter) for delimiter in ("\t", "  ", " | ", ", ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,\n", ",\n")),
        "Measurements, spring 1990\n\n" + CLEAN,
        "Report;\n;\n" + EUROPEAN,
        "# a comment\n" + CLEAN.strip(),
        CLEAN.replace("Größe", " GRÖSSE "),
        CLEAN.replace("-", "−").replace("1200.5", '"1,200.5"'),
        '"","Größe"\n"1",3.6\n"2",-1.25\n"3",1.2005e3\n',
        "Größe\n3,6\n-1,25\n1200,5\n",
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_files_as_people_save_them(read, content):
    assert read(content, "größe").values.ravel().tolist() == VALUES


def test_without_a_header_no_row_is_lost(read):
    assert read("3.6\n-1.25\n1200.5\n").values.ravel().tolist() == VALUES
    assert read(CLEAN.split("\n", 1)[1], "2", "1").values[0].tolist() == [79, 3.6]


def test_whatever_is_left_out_is_reported(read):
    table = read("Title\na,b\n1,2\nNA,3\n\n4,\n5,6\n", "a", "b")
    assert table.values.tolist() == [[1, 2], [5, 6]]
    assert table.notes == [
        "1 blank rows skipped (lines 5)",
        "title lines skipped: 1",
        "2 missing cells: 2 of 4 rows left out (lines 4, 6)",
    ]


def test_the_decimal_option_settles_what_is_ambiguous(read):
    content = "a;b\n1,459;1\n2,348;2\n"
    with pytest.raises(ValueError, match=r"line 2: in '1,459' .* --decimal"):
        read(content, "a")
    assert read(content, "a", decimal=",").values[0, 0] == 1.459
    assert read(content, "a", decimal=".").values[0, 0] == 1459


@pytest.mark.parametrize(
    ("content", "wanted", "message"),
    [
        ("", [], "empty"),
        ("a,b\n", [], "no column of numbers"),
        (CLEAN, [], "choose a column .* 'Größe', 'wait'"),
        (CLEAN, ["size"], "no column 'size'"),
        (CLEAN, ["wait", "2"], "chosen twice"),
        ("a,a\n1,2\n", ["a"], "2 columns are named"),
        ("3,6\n1,8\n", [], "line 1: '3,6' may be one number"),
        ("a,b\n1,2\n3,4,5\n6,7\n", ["a"], "line 3: 3 cells"),
        ("a;b\n1.5;2\n2,5;3\n", ["a"], "line 3: '2,5' .* decimal mark"),
        ('a,b\n1.5,"2\n3.5,4\n', ["a"], "line 2: broken quoting"),
        *(
            (f"a\n{first}\n2\n3\n", [], "line 2: .* not a finite number")
            for first in ("inf", "#DIV/0!", "about 5", "<5", "5kg", "1e999")
        ),
        (b"PK\x03\x04", [], "workbook"),
        (b"a\n1\n\x00\x01\x02" + b"2\n" * 9, [], "binary"),
        ("a b\n1 2\n3\n4 5\n", ["a"], "line 3: 1 cells"),
        ("a,b\n1,2\n3,4\n5,six\n", ["b"], "line 4: 'six' .* --missing"),
        ("a,b,c\n1,x,2\n3,4\n5,y,6\n", ["c"], "line 3: 2 cells"),
        ("a,b,c\nx,1,y\nx,z\nx,2,y\nx,3,y\n", ["b"], "line 3: 2 cells"),
        ("a,b\nx,5kg\ny,4\nz,6\n", ["b"], "line 2: '5kg'"),
        ("a\n1\n2\n3\n5kg\n", [], "line 5: '5kg'"),
        ("a\n1\nfoo\nbar\n2\n3\n4\n", [], "line 3: 'foo'"),
        ("id,x\n1,2,5\n2,3,1\n3,4,7\n", ["x"], "line 2: 3 cells .* --header-row"),
        ("a,b\nx,$5\ny,€4\n", ["b"], "line 3: '€4' .* unit"),
        ("a,b\nx,0.2\ny,40%\n", ["b"], "line 3: '40%' .* unit"),
        ('a,b\n"x,1\ny,2\n"z" w,3\nv,4\n', ["b"], "line 2: broken quoting"),
        ('id,list,n\n1,"1,3","1,459"\n2,2,"2,348"\n3,1,850\n', ["n"], "line 2: .* --decimal"),
        ("a,b\n1,2\n3,4\n5,6\n7,8\n\nc,d,e\n1,2,3\n4,5,6\n7,8,9\n", ["a"], "line 7: 3 cells"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_refusals_name_the_line_and_cause(read, content, wanted, message):
    with pytest.raises(ValueError, match=message):
        read(content, *wanted)
