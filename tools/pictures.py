"""Run the `python` blocks of the Markdown pages, and keep each one's picture equal to its code.

A block may be followed by a `text` block with what it prints, and by an image in docs/pictures/.
`make docs` runs this file, which redraws any picture that differs, and then fails.
"""

import io
import re
import shutil
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from matplotlib import pyplot, style

from tools.differences import difference

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "docs/tutorial.md"]
_EXAMPLE = re.compile(
    r'```python\n(.*?)```\n+(?:```text\n(.*?)```\n+)?(?:<img src="\S*?pictures/(\S+?)")?', re.DOTALL
)
_STRICTNESS = ExitStack()


def run_page(page: Path, folder: Path) -> Iterator[Path]:
    """Run a page's blocks in order, check what they print, and save their pictures in `folder`."""
    names: dict[str, Any] = {}
    pyplot.switch_backend("agg")
    for code, expected, picture in _EXAMPLE.findall(page.read_text("utf-8")):
        pyplot.close("all")
        with style.context("default"), warnings.catch_warnings(action="error"):
            with redirect_stdout(io.StringIO()) as printed:
                exec(code.replace("plt.show()", ""), names)
            if printed.getvalue() != expected:
                raise ValueError(f"{page.name}: this code\n{code}prints\n{printed.getvalue()}")
            if len(pyplot.get_fignums()) != bool(picture):
                raise ValueError(f"{page.name}: each figure must follow its code:\n{code}")
            if picture:
                pyplot.savefig(folder / picture, dpi=130, metadata={"Software": None})
                yield Path(picture)


def warnings_as_errors(_settings: Any, _script: str, when: str) -> None:
    """Called by sphinx-gallery around each script, so that a stray warning stops the build."""
    _STRICTNESS.close()
    if when == "before":
        _STRICTNESS.enter_context(warnings.catch_warnings(action="error"))


def main(stored: Path, fresh: Path) -> int:
    names = [name for page in PAGES for name in run_page(page, fresh)]
    outdated = [name for name in names if difference(name, stored, fresh)]
    for name in outdated:
        shutil.copyfile(fresh / name, stored / name)
        print(f"{stored / name} differed from its code, and was redrawn: look at it, and commit it")
    return int(bool(outdated))


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        sys.exit(main(ROOT / "docs/pictures", Path(scratch)))
