"""Files in the forms that programs and agencies write, each with the same column to find."""

import io

import numpy as np
import pandas as pd
import pytest

X = [20.5, 21.25, -18.0, 16.4, 18.2, 7.75]


def lines(template):
    return "".join(template.format(x=x, k=k + 1, c="abcdef"[k]) + "\n" for k, x in enumerate(X))


def savetxt(**options):
    text = io.StringIO()
    np.savetxt(text, np.column_stack([np.arange(6), X]), **options)
    return text.getvalue()


PLAIN = "name,x\n" + lines("{c},{x}")
BY_NAME = {
    "write.table": '"k" "x"\n' + lines('"{k}" 7{k} {x}'),
    "write.table, unquoted": "x\n" + lines("{k} {x}"),
    "write.table with tabs": "k\tx\n" + lines("car {c}\t{k}\t{x}"),
    "write.table with commas": '"k","x"\n' + lines('"{k}",7,{x}'),
    "savetxt": savetxt(header="t x"),
    "savetxt with commas": savetxt(header="made in 2020\nt,x", delimiter=",", footer="the end"),
    "savetxt with another header": savetxt(header="t x", delimiter=";"),
    "a header after #": "#t\tx\n" + lines("{k}\t{x}"),
    "a header that begins with %": "% sold,x\n" + lines("{k},{x}"),
    "cells of several lines": "text,x\n" + lines('"one, 2\n# 3\n""{c}"",4",{x}'),
    "a very long cell": PLAIN.replace("a,", '"' + "long, 1\n" * 40_000 + '",'),
    "inch marks": "size,x\n" + lines('{k}" pipe,{x}'),
    "quotes within a cell": "said\tx\n" + lines('"Yes" he said\t{x}'),
    "| in text": "id,genres,x\n" + lines("{k},Drama|{k}|War,{x}"),
    "; in text": "id,tags,x\n" + lines("{k},a;{k};b,{x}"),
    "lists in a tab-separated file": "id\tcodes\tx\n" + lines("{k}\t1,2,{k}\t{x}"),
    "numbers in a tab-separated name": "name\tx\n" + lines("Route {k}\t{x}"),
    "a comma and a space": "id, when, x\n" + lines('{k}, "May {k}, 2020", {x}'),
    "spaces and then a tab": "x k name\n" + lines('{x}   {k}\t"model {c}"'),
    "tabs that align": "k\tx\n" + lines("{k}\t{x}").replace("2\t", "2\t\t"),
    "a last column of free text": "x name\n" + lines("{x} new {c}").replace("new b", "b"),
    "prose with numbers": "Set A\n2 parameters\nB0 0.3\nB1 1.2\n\nResidual sd\n"
    + "Analysis of variance\nSource of variation\nData:   x   t\n"
    + lines("  {x}  {k}"),
    "keys and values": "Station,12\nHeight,340\n\nk,x,y\n" + lines("{k},{x},1"),
    "comments": "% made in 2020\n#run 3\n%\nk x\n#run 4\n" + lines("{k} {x}") + '  # 5" done\n',
    "labels that begin with #": "rank,x\n" + lines("#{k},{x}"),
    "units": "year,x\nYYYY,10^6 sq km\n" + lines("200{k},{x}"),
    "units over some columns": "yyyy  mm   x\n         degC\n" + lines("1990 {k} {x}"),
    "RDB": "# USGS\n#\nagency\tday\tx\n5s\t20d\t14n\n" + lines("USGS\t2020-01-0{k}\t{x}"),
    "a rule under the header": "| k | x |\n|---|---|\n" + lines("| {k} | {x} |"),
    "a repeated header": PLAIN.replace("d,", "name,x\nd,"),
    "footnotes": PLAIN + '\n"Source: survey, 2020"\n* 3 of them provisional,\nSee the web\n',
    "footnotes under spaces": "k x\n"
    + lines("{k} {x}")
    + "Divide by 100 for degrees\nNote: 2020\n",
    "percent": "k,x\n" + lines("{k},{x}%"),
    "euros": "k;x\n" + lines("{k};{x} €").replace(".", ","),
    "dollars": "k,x\n" + lines("{k},${x}").replace("$-18.0", "($18.00)"),
    "marks for missing": PLAIN + "g,***\nh,: \ni,: c\nj,..\nk,---\n",
    "a total and a source": PLAIN + "TOTAL:,66.1\nSource: own survey,\n",
    "a total first": PLAIN.replace("a,", "Total (n = 6),66.1\na,"),
    "statistics": PLAIN + ",\nN,6\nMean,11.0\nStd. Dev.,15.0\nMax,21.25\n",
    "statistics under numbers": "k x\n" + lines("{k} {x}") + "Mean 11.0\nSD 15.0\n",
    "a lone SD": PLAIN + "SD,15.0\n",
    "a total in the second column": "k,name,x\n" + lines("{k},{c},{x}") + ",Grand total,66.1\n",
    "states": "state,x\n" + lines("A{c},{x}").upper().replace("AF", "SD"),
    "a rating": "rating,x\n" + lines("Average,{x}").replace("Average,16", "Good,16"),
    "total sales": PLAIN + "Total Sales,66.1\n",
    "a standard and an element": PLAIN.replace("a,", "Standard,").replace("f,", "Se,"),
    "labels that begin with %": PLAIN.replace("a,", "% change,").replace("d,", "% of all,"),
    "a man called Max": PLAIN.replace("f,", "Max,"),
    "trailing delimiters": "k;x;;\n" + lines("{k};{x};;").replace(".", ",") + ";;;\n" * 400,
    "one column with a unit": "x\nkg\n" + lines("{x}"),
}
BY_NUMBER = {
    "Series.to_csv": (pd.Series(X).to_csv(), "2"),
    "the same without its index": (pd.Series(X).to_csv(index=False), "1"),
    "DataFrame.to_csv": (pd.DataFrame(np.c_[X, X, X]).to_csv(index=False), "3"),
    "years": ("country,2019,2020\n" + lines("{c},{k},{x}"), "3"),
    "one year": ("country,2019\n" + lines("{c},{x}"), "2"),
    "years under a title": ("Rain,,\n,2019,2018\n" + lines("{c},{k},{x}"), "3"),
    "early gaps": (PLAIN.replace("b,", "New York,\n" * 3 + "b,"), "2"),
    "months": ("Year,1,2\n" + lines("199{k},{k},{x}"), "3"),
    "quoted numbers": ('"name","10","25"\n' + lines('"{c}",{x},3'), "2"),
    "no header, and years": (lines("199{k},{x}"), "2"),
    "no header, and a comment": ("% 12 stations\n% from 340 series\n" + lines(" {k} {x}"), "2"),
    "no header, and prose": ("Rain at 12 stations since 1990\n\n" + lines("{k} {x}"), "2"),
    "no header, and spaces with a tab": (lines('{x}  {k}\t"a {c}"'), "1"),
    "no header, and decimal commas": (lines("{x} {k},5").replace(".", ","), "1"),
}


@pytest.mark.parametrize("name", BY_NAME)
def test_a_named_column_is_found(read, name):
    table = read(BY_NAME[name], "x")
    assert (table.values.ravel().tolist(), table.warnings) == (X, [])


@pytest.mark.parametrize("name", BY_NUMBER)
def test_a_numbered_column_is_found(read, name):
    assert read(*BY_NUMBER[name]).values.ravel().tolist() == X


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("write.table", "first column is taken for row names"),
        ("savetxt", "comment on line 1 is read as the header"),
        ("comments", "comment lines skipped: 1, 2, 3, 5, 12"),
        ("RDB", "line 4 skipped as units or formats: '5s', '20d', '14n'"),
        ("a repeated header", "repeated header lines skipped: 5"),
        ("footnotes", "footnote lines skipped: 9, 10, 11"),
        ("dollars", "'x' is in $"),
        ("marks for missing", "5 missing cells"),
        ("a total first", "line 2 left out: 'Total (n = 6)' is a summary row"),
    ],
)
def test_what_is_skipped_or_converted_gets_a_note(read, name, note):
    assert any(note in found for found in read(BY_NAME[name], "x").notes)


def test_a_short_file_with_another_delimiter_inside_a_long_cell(read):
    assert read('text,x\n"a;\nb",1.5\nc,2\n', "x").values.tolist() == [[1.5], [2]]


@pytest.mark.parametrize("header", ["height(cm),weight(kg)", '"height","weight"', "h [cm],w [kg]"])
def test_two_whole_numbers_under_two_names_are_two_columns(read, header):
    assert read(header + "\n182,84\n161,80\n", "1", "2").values.tolist() == [[182, 84], [161, 80]]


@pytest.mark.parametrize("header", ["mass", "mass (kg, dry)", '"mass, kg"'])
def test_and_under_one_name_they_are_one(read, header):
    assert read(header + "\n182,84\n161,80\n").values.tolist() == [[182.84], [161.8]]


@pytest.mark.parametrize(("delimiter", "codes"), [(",", '"1,3"'), ("\t", "1,3"), (" ", "1,3")])
def test_a_list_of_codes_sets_no_decimal_mark(read, delimiter, codes):
    rows = [("codes", "t"), (codes, "4.297"), ("2", "1.378"), ("1", "5.110")]
    assert read("\n".join(map(delimiter.join, rows)), "t").values[0, 0] == 4.297


def test_but_a_column_of_decimals_does(read):
    assert read("a;b\n1.459;2,5\n2.100;3,25\n", "a").values[0, 0] == 1459
    assert read('a,b\n"1,459",2.5\n"2,100",3\n', "a").values[0, 0] == 1459


@pytest.mark.parametrize(
    ("code", "count"), [(-99.99, 1), (-200, 3), (-9999, 1), (9999, 1), (1e20, 2), (-1234, 2)]
)
def test_a_code_for_missing_gets_a_warning_that_says_how_to_declare_it(read, code, count):
    x = np.random.default_rng(0).gamma(2, 100, 200).round(1).tolist()
    content = "x;k\n" + "".join(f"{value:.2f};1\n" for value in [code] * count + x).replace(
        ".", ","
    )
    (warning,) = read(content, "x").warnings
    table = read(content, "x", missing=[warning.rpartition("--missing=")[2]])
    assert (table.values.ravel().tolist(), table.warnings) == (x, [])


@pytest.mark.parametrize("seed", range(5))
def test_zeros_counts_and_long_tails_are_no_codes(read, seed):
    rng = np.random.default_rng(seed)
    columns = {
        "rain": rng.gamma(1, 5, 300).round(1) * (rng.random(300) < 0.4),
        "count": rng.poisson(2, 300),
        "tail": rng.standard_cauchy(300),
        "change": rng.normal(3, 2, 300).round(),
    }
    assert read(pd.DataFrame(columns).to_csv(), *columns).warnings == []


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (PLAIN.replace("d,", "Subtotal,23.75\nd,"), "begin with 'Total'"),
        (PLAIN.replace("f,", "Total Recall,"), "begin with 'Total', and count as data"),
        (PLAIN + ",66.1\n", "last value of 'x' is the sum"),
        ("0\n" + lines("{x}1"), "may be the header; settle it with --header-row 1"),
    ],
)
def test_what_may_be_no_data_gets_a_warning(read, content, warning):
    assert warning in read(content).warnings[0]


@pytest.mark.parametrize(
    ("content", "column", "options"),
    [
        ("k:x\n" + lines("{k}:{x}"), "x", {"delimiter": ":"}),
        (lines("a;{k}\t{x}"), "2", {"delimiter": "tab"}),
        (lines("{x}").replace(".", ","), None, {"delimiter": "none"}),
        ("0\n" + lines("{x}"), None, {"header_row": 1}),
        ("1,2\n3,4\n" * 300 + "\n5,6\n" + lines("{k},{x}"), "6", {"header_row": "602"}),
        ("Rain, by day\n" + lines("{k},{x},3"), "2", {"header_row": "none"}),
        (("žába\n" + lines("{x}")).encode("cp1250"), "žába", {"encoding": "cp1250"}),
        (("表\n" + lines("{x}")).encode("shift_jis"), "表", {"encoding": "shift_jis"}),
        (PLAIN + "g,lost\nh,-1.0\ni,n.d.\n", "x", {"missing": ["lost,n.d.", -1]}),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_an_option_settles_the_rest(read, content, column, options):
    assert read(content, column, **options).values.ravel().tolist() == X


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delimiter": "ab"}, "delimiter must be"),
        ({"header_row": 0}, "header row must be"),
        ({"header_row": 99}, "no line 99"),
        ({"encoding": "klingon"}, "unknown encoding"),
        ({"encoding": "ascii"}, "line 8 is not ascii"),
        ({"sheet": 1}, "--sheet does not apply"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(ValueError, match=message):
        read(PLAIN + "é,1\n", "x", **options)
