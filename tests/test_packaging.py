import json
import os
import re
import subprocess
import sys
import tomllib
from itertools import chain

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import hjortglad as hg
from tests.project import AWKWARD, ROOT, assert_has_the_tables, copy_project, python_in

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


def test_the_conda_environment_agrees_with_pyproject():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    expected = ["python" + PROJECT["requires-python"], *PROJECT["dependencies"], *EXTRAS["test"]]
    assert sorted(listed) == sorted(expected)


def pins():
    pairs = re.findall(r"^([\w.-]+)==(\S+)$", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    return {canonicalize_name(name): version for name, version in pairs}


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


@pytest.mark.slow
def test_make_installs_few_pinned_packages_and_mends_them_after_a_move(tmp_path):
    def run(*command):
        env = {key: os.environ[key] for key in os.environ.keys() - {"VENV", "MAKEFLAGS"}}
        return subprocess.check_output(command, cwd=project, env=env, text=True)

    project = copy_project(tmp_path / "before")
    run(sys.executable, "tools/install.py", ".venv")
    listed = json.loads(run(".venv/bin/pip", "list", "--format", "json"))
    installed = {canonicalize_name(found["name"]): found["version"] for found in listed}
    assert len(installed) <= 80
    assert dict(installed.items() - pins().items()).keys() <= {"hjortglad", "pip", "setuptools"}

    project = project.rename(tmp_path / AWKWARD)
    assert "Installing" in run("make")
    assert_has_the_tables(project)
    assert run(".venv/bin/hjortglad", "--version").strip() == hg.__version__
    assert "Installing" not in run("make")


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
