"""Bring a virtual environment up to date for a `make` target: install.py FOLDER [EXTRA ...].

Installs the package with the named extras of pyproject.toml, at the versions in requirements.txt,
and does nothing if that has been done. Needs only the standard library.
"""

import hashlib
import json
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# pip begins a command with the interpreter's absolute path, in one of these two forms.
ABSOLUTE_HEADER = re.compile(rb"#!/bin/sh\n'''exec' .*\n' '''\n|#!.*/python[\d.]*\n")
# This header finds the interpreter beside the command, whatever the folder comes to be called.
RELATIVE_HEADER = b"""#!/bin/sh
'''exec' "$(dirname "$(realpath "$0")")/python" "$0" "$@"
' '''
"""


def install(folder: Path, extras: list[str]) -> None:
    python, stamp = folder / "bin/python", folder / "installed.json"
    # Contents and paths decide, not dates: a move keeps the dates, and a zip file may shift them.
    sources = b"".join(
        (ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")
    )
    state = {
        "project": str(ROOT),
        "folder": str(folder),
        "pins": hashlib.sha256(sources).hexdigest(),
    }
    before = json.loads(stamp.read_bytes()) if stamp.exists() and python.exists() else {}
    if before.get("state") == state and set(extras) <= set(before["extras"]):
        return
    if not python.exists():
        if sys.version_info < (3, 11):  # noqa: UP036
            sys.exit("Python 3.11 or later is needed: make PYTHON=/path/to/python")
        for link in folder.glob("bin/python*"):  # links to an interpreter that is gone
            link.unlink()
        venv.create(folder, symlinks=True, with_pip=True)
    elif before.get("state", {}).get("folder") != str(folder):
        # This writes the new path into the `activate` scripts, and keeps the packages.
        subprocess.run([python, "-m", "venv", "--without-pip", folder], check=True)

    extras = sorted({*extras, *before.get("extras", ())})
    package = f".[{','.join(extras)}]" if extras else "."
    print(f"Installing {package} into {folder}", flush=True)
    pip = [str(python), "-m", "pip", "install", "--quiet", "--constraint", "requirements.txt"]
    for wanted in (["hatchling", "editables"], ["--no-build-isolation", "--editable", package]):
        if status := subprocess.run([*pip, *wanted], cwd=ROOT).returncode:
            sys.exit(status)
    make_commands_movable(folder / "bin")
    stamp.write_text(json.dumps({"state": state, "extras": extras}))


def make_commands_movable(folder: Path) -> None:
    for command in folder.iterdir():
        if command.is_file() and not command.is_symlink():
            text = command.read_bytes()
            if header := ABSOLUTE_HEADER.match(text):
                command.write_bytes(RELATIVE_HEADER + text[header.end() :])


if __name__ == "__main__":
    install(Path(sys.argv[1]).resolve(), sys.argv[2:])
