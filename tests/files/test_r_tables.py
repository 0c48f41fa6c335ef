"""Random frames, written as R's write.table writes them, come back with each name on its column."""

import numpy as np
import pytest


def random_frame(rng):
    """Columns of numbers, which may be sparse, of words, of logicals and of timestamps."""
    rows, columns = rng.choice([4, 14, 60, 500]), {}
    kinds = rng.choice(["real", "whole", "sparse", "words", "logical", "stamp"], rng.integers(1, 7))
    for k, kind in enumerate(rng.permutation(["real", *kinds])):
        numbers = rng.normal(50, 20, rows).round(0 if kind == "whole" else 2)
        if kind == "sparse":
            numbers[rng.permutation(rows)[: int(0.75 * rows)]] = np.nan
        texts = {"words": ["north", "south", "F"], "logical": [True, False]}
        texts["stamp"] = np.array(["2021-05-01T09:00:00", "2021-05-01T17:45:30", "NaT"], "M8[s]")
        columns[f"{kind}.{k}"] = rng.choice(texts[kind], rows) if kind in texts else numbers
    return columns


def write_table(columns, row_names, sep, quote, corner):
    def cell(value):
        if isinstance(value, str):
            return '"' + value.replace("south", r"the \"old\" gate, 5\"") + '"' if quote else value
        if isinstance(value, np.datetime64):  # never quoted
            return str(value).replace("NaT", "NA").replace("T", " ")
        if isinstance(value, np.bool_):
            return str(value).upper()
        return "NA" if np.isnan(value) else f"{value:g}".replace(".", "," if sep == ";" else ".")

    labelled = [] if row_names is None else [row_names]
    header = [""] * (corner and bool(labelled)) + [*columns]
    rows = [header, *zip(*labelled, *columns.values(), strict=True)]
    return "".join(sep.join(map(cell, row)) + "\n" for row in rows)


@pytest.mark.parametrize("seed", range(20))
def test_a_name_never_reads_its_neighbour(read, seed):
    rng = np.random.default_rng(seed)
    for _ in range(10):
        columns, sep = random_frame(rng), str(rng.choice([*"  \t;,"]))
        size, quote = len(next(iter(columns.values()))), rng.random() < 0.6
        row_names = [
            [str(k + 1) for k in range(size)],
            [str(k + 1) for k in rng.permutation(3 * size)[:size]],  # after subsetting and sorting
            [f"site{' ' * quote}{k}x" for k in range(size)],
            None,
        ][rng.integers(4)]
        # Without quotes, an empty name cannot stand between spaces, and a comma may be decimal.
        corner = (rng.random() < 0.2 and (quote or sep != " ")) or (sep == "," and not quote)
        text = write_table(columns, row_names, sep, quote, corner)
        for name, values in columns.items():
            if values.dtype == float:
                found = read(text, name).values[:, 0]
                assert found.tolist() == values[~np.isnan(values)].tolist(), text[:300]


def test_names_of_varying_length_at_the_end_are_no_row_names(read):
    text = "id mass name\na 3.5 Jo Smith\nb 4.5 Al Green\nc 5.5 Madonna\nd 6.5 Bo Li\n"
    assert read(text, "mass").values.ravel().tolist() == [3.5, 4.5, 5.5, 6.5]


@pytest.mark.parametrize(
    "text",
    [
        "size name\n31 Anna Berg\n45 Jo Smith\n28 Al Green\n",
        "size mass time\n31 3.5 2020-01-01 10:00\n45 4 2020-01-02 9:30\n28 7 2020-01-03 8:15\n",
    ],
)
def test_nor_are_numbers_before_a_last_cell_of_two_words(read, text):
    assert read(text, "size").values.ravel().tolist() == [31, 45, 28]


def test_row_names_that_could_be_data_get_a_warning(read):
    assert "'2001', '2002'" in read("a;b\n2001;6;5\n2002;8;25\n2003;7;5\n", "a").warnings[0]
    assert not read("a;b\n1;6;5\n2;8;25\n3;7;5\n", "a").warnings


def test_a_date_and_a_time_with_a_name_each_stay_two_columns(read):
    rows = [f"{k + 4}.5 2021-05-0{k} 09:00:00 {k * k}\n" for k in (1, 2, 3)]
    for text in (
        "".join(["x a b y\n", *rows]),
        "".join(["x date time y\n", *map("r{0[0]} {0}".format, rows)]),
    ):
        assert read(text, "x", "y").values.tolist() == [[5.5, 1], [6.5, 4], [7.5, 9]]


def test_a_cell_may_end_in_a_backslash(read):
    assert read('folder,x,y\n"C:\\",1,"a"\n"D:\\",2,"b"\n', "x").values.sum() == 3


@pytest.mark.parametrize("blank", ["", "  ", "\t"])
def test_a_blank_line_among_timestamps_is_skipped(read, blank):
    text = f"when x\n2021-05-01 09:00:00 4\n{blank}\n2021-05-02 09:00:00 7\n"
    assert read(text, "x").values.ravel().tolist() == [4, 7]
