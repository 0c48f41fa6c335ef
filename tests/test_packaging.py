import os
import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import hjortglad as hg
from tests.project import ROOT, assert_has_the_tables, copy_project

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


def test_the_conda_environment_agrees_with_pyproject():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    expected = ["python" + PROJECT["requires-python"], *PROJECT["dependencies"], *EXTRAS["test"]]
    assert sorted(listed) == sorted(expected)


def test_the_pins_satisfy_pyproject():
    pairs = re.findall(r"^([\w.-]+)==(\S+)$", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    pins = {canonicalize_name(name): version for name, version in pairs}
    extras = [
        wanted
        for name in ("test", "excel", "parquet", "sklearn", "docs")
        for wanted in EXTRAS[name]
    ]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras + EXTRAS["dev"][1:]):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_the_version_stands_in_one_place():
    texts = [*ROOT.glob("*.*"), *ROOT.glob("docs/*.md"), *ROOT.glob("src/**/*.py")]
    own = [path for path in texts if path.is_file() and path.name != "requirements.txt"]
    assert [p.name for p in own if hg.__version__.encode() in p.read_bytes()] == ["__init__.py"]


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("from hjortglad import *", {"snakemake", "matplotlib", "pandas", "sklearn"}),
        ("from hjortglad.cli import main; main(['fit', '--help'])", {"numpy", "scipy", "pandas"}),
    ],
)
def test_no_heavy_library_is_loaded_without_need(code, unwanted):
    code = f"import atexit, sys; atexit.register(lambda: print(*sys.modules)); {code}"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT / "src", text=True)
    loaded = set(printed.splitlines()[-1].split())
    assert ("hjortglad" in loaded, loaded & unwanted) == (True, set())


@pytest.mark.workflow
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_package_reproduces_the_tables(origin, tmp_path):
    source, site = copy_project(tmp_path / "source"), tmp_path / "site"
    pip, offline = [sys.executable, "-m", "pip", "-q"], ["--no-deps", "--no-build-isolation"]
    if origin == "wheel":
        subprocess.run([*pip, "wheel", *offline, "-w", tmp_path, source], check=True)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
            subprocess.run([*git, *step], check=True)
        package = f"git+{source.as_uri()}"
    subprocess.run([*pip, "install", *offline, "--target", site, package], check=True)

    result = subprocess.run(
        [sys.executable, site / "bin/hjortglad", "reproduce", "my results"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    assert_has_the_tables(tmp_path / "my results")
    assert (tmp_path / "my results/figures/bias_factors.pdf").stat().st_size > 10_000
