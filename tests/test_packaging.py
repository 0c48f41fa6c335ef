import os
import subprocess
import sys
import tomllib
from importlib.metadata import distributions
from itertools import chain

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import hjortglad as hg
from tests.project import (
    AWKWARD,
    ROOT,
    assert_has_the_tables,
    commit_all,
    copy_project,
    pins,
    python_in,
)

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


def test_the_conda_environment_agrees_with_pyproject():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())
    *from_conda, from_pip = environment["dependencies"]
    listed = [
        name.replace("matplotlib-base", "matplotlib") for name in from_conda + from_pip["pip"]
    ]
    python = f"python{PROJECT['requires-python']},<3.15"
    expected = [python, "pip", "immutables", *PROJECT["dependencies"], *EXTRAS["test"]]
    assert sorted(listed) == sorted(expected)
    assert environment["channels"] == ["conda-forge"]


def test_the_pins_satisfy_pyproject():
    extras = [EXTRAS[name] for name in EXTRAS.keys() - {"benchmark", "slurm"}]
    for wanted in map(Requirement, chain(PROJECT["dependencies"], *extras)):
        assert (
            wanted.name == "hjortglad" or pins()[canonicalize_name(wanted.name)] in wanted.specifier
        )


def test_an_installed_package_named_tests_does_not_hide_ours(tmp_path):
    (tmp_path / "tests").mkdir()
    (tmp_path / "tests/__init__.py").touch()
    code = "import tests.stress, tests; print(tests.__file__)"
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    found = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=env, text=True)
    assert found.startswith(str(ROOT))


def test_each_installed_pin_allows_every_supported_python():
    pinned = pins().items()
    found = [d for d in distributions() if (canonicalize_name(d.name), d.version) in pinned]
    if not found:
        pytest.skip("no pinned version is installed")
    pythons = [f"3.{minor}.0" for minor in range(11, 15)]
    for package in found:
        allowed = SpecifierSet(package.metadata.get("Requires-Python", ""))
        assert list(allowed.filter(pythons)) == pythons, package.name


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


@pytest.mark.slow
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_package_reproduces_the_tables(origin, tmp_path):
    source, site = copy_project(tmp_path / "source"), tmp_path / f"{AWKWARD} site"
    pip = [sys.executable, "-m", "pip", "-q"]
    if origin == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, source], check=True)
        (package,) = tmp_path.glob("*.whl")
    else:
        commit_all(source)
        package = f"git+{source.as_uri()}"
    subprocess.run([*pip, "install", "--no-deps", "--target", site, package], check=True)

    result = subprocess.run(
        [python_in(tmp_path / f"{AWKWARD} env"), site / "bin/hjortglad", "reproduce", AWKWARD],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    assert_has_the_tables(tmp_path / AWKWARD)
    code = "import hjortglad as hg; print(len(hg.example_data('rivers')), hg.__file__)"
    env = os.environ | {"PYTHONPATH": str(site)}
    printed = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=env, text=True
    )
    assert printed.startswith(f"141 {site}")
    assert (tmp_path / AWKWARD / "figures/bias_factors.pdf").stat().st_size > 10_000
