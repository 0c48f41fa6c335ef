"""A config gives the value that was meant, or a refusal that quotes what was typed."""

import json
import math
import re

import pytest
from snakemake.cli import parse_config

from hjortglad.pipeline.config_files import merged_config, read_config
from hjortglad.pipeline.settings import load_settings
from tests.project import CONFIG, SCHEMA

UNIT = "{weights: [1], means: [0], sds: [1]}"
# Each of these is a number, a date or a truth value in YAML 1.1.
NAMES = ["0101", "NO", "on", "Off", "yes", "True", "1_000", "12:30", "1.10", "0x1F", "2023-03-01"]


@pytest.fixture
def from_a_file(tmp_path):
    def load(text):
        (tmp_path / "mine.yaml").write_text(text, "utf-8")
        return load_settings(merged_config([CONFIG, tmp_path / "mine.yaml"], {}), SCHEMA)

    return load


@pytest.fixture(params=["--configfile", "--config"])
def load(request, from_a_file):
    """A function from `key: value` to the settings, by either way of giving it."""

    def from_the_command_line(text):
        overrides = parse_config([text.replace(": ", "=", 1)])
        return load_settings(merged_config([CONFIG], overrides), SCHEMA)

    return from_a_file if request.param == "--configfile" else from_the_command_line


def dataset(load, options):
    return load(f"datasets: {{a: {{file: a.csv, {options}}}}}")["datasets"]["a"]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_as_typed(load, name):
    entry = dataset(load, f"column: {name}, by: {name}, sheet: {name}, missing: [{name}, NULL]")
    assert (entry["column"], entry["by"], entry["sheet"]) == ([name], name, name)
    assert entry["missing"] == [name, "NULL"]


def test_keys_stay_as_typed_and_apart(load):
    names = ["yes", "on", "NO", "null", "1:30"]
    entries = ", ".join(f"{name}: {UNIT}" for name in names)
    assert list(load(f"mixtures: {{{entries}}}")["mixtures"]) == names


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("025", 25), ("08", 8), ("1_000", 1000), ("1e3", 1000), ("0xff", 255), (2**70 + 1, 2**70 + 1)],
)
def test_a_whole_number_is_decimal_and_exact(load, typed, meant):
    seed = load(f"simulation: {{seed: {typed}}}")["simulation"]["seed"]
    assert (seed, type(seed)) == (meant, int)


def test_numbers_where_a_name_is_allowed_too(load):
    assert load("cases: [010, 09, bimodal]")["cases"] == [10, 9, 6]
    entry = dataset(load, "header_row: 010, bandwidth: 010, point_masses: [-010, 0.50]")
    assert [*entry.values()][1:] == [10, [10], [-10, 0.5]]


def test_switches_nulls_infinities_and_ranges(load):
    options = (
        "floor: no, discrete: ON, transform: null, lines: 5:40, support: [[0, null], [-.inf, 1]]"
    )
    assert [*dataset(load, options).values()][1:] == [
        *(False, True, None, "5:40"),
        [[0, None], [-math.inf, 1]],
    ]
    assert load("datasets: {rivers: null}")["datasets"] == {}


def test_null_is_a_name_only_in_quotes_or_where_a_name_is_required(from_a_file):
    assert dataset(from_a_file, "column: null")["column"] == []
    assert dataset(from_a_file, "column: 'null'")["column"] == ["null"]
    assert dataset(from_a_file, "by: NULL")["by"] == "NULL"
    with pytest.raises(ValueError, match=r"datasets\.a\.by: "):
        dataset(from_a_file, "by: ")


@pytest.mark.parametrize(
    ("text", "typed"),
    [
        ("sample_sizes: [1:40]", "'1:40'"),
        ("sample_sizes: [yes]", "'yes'"),
        ("cases: [on]", "'on'"),
        ("starts: [no]", "'no'"),
        ("datasets: {a: {file: a, support: 1:50}}", "['1:50'] must be a pair such as [1, 50]"),
        ("datasets: {a: {file: a, bandwidth: 1:30}}", "'1:30'"),
        ("datasets: {a: {file: a, transform: off}}", "'off'"),
        ("datasets: {a: {file: a, floor: 0}}", "'0'"),
        ("simulation: {seed: 2023-03-01}", "'2023-03-01'"),
        ("simulation: {off: 1}", "simulation.off: unknown key"),
    ],
)
def test_a_refusal_quotes_what_was_typed(load, text, typed):
    with pytest.raises(ValueError, match=re.escape(typed)):
        load(text)


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("missing: 0000-00-00", "0000-00-00 needs quotes"),
        ("delimiter: =", "= needs quotes"),
        ("support: 0:", "mapping values are not allowed"),
        ("file: b", "file is given twice"),
    ],
)
def test_what_snakemake_cannot_read_or_would_drop_is_refused_with_its_line(
    from_a_file, line, problem
):
    with pytest.raises(ValueError, match=re.escape(f"mine.yaml, line 4 ({line}): {problem}")):
        from_a_file(f"datasets:\n  a:\n    file: a\n    {line}\n")


def test_a_no_break_space_pasted_from_a_web_page_is_named(from_a_file):
    with pytest.raises(ValueError, match="no-break space"):
        from_a_file("cases:\xa0[1]\nsample_sizes: [25]\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# nothing\n", {}),
        ("---\n", {}),
        ("\ufeffa: 1\r\n", {"a": "1"}),
        (
            "a: &x {b: 1, c: 2}\nd: {<<: *x, c: 3}",
            {"a": {"b": "1", "c": "2"}, "d": {"b": "1", "c": "3"}},
        ),
        (json.dumps({"𝜎": [1.5, None]}, indent="\t"), {"𝜎": [1.5, None]}),
        ("__use_yte__: true\na: ?[25 * k for k in (1, 2)]", {"a": [25, 50]}),
    ],
)
def test_the_forms_of_file_that_snakemake_takes(tmp_path, text, expected):
    (tmp_path / "mine").write_text(text, "utf-8")
    assert read_config(tmp_path / "mine") == expected
