"""Sphinx's settings for `make docs`. The site is the README and the pages that it lists."""

import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml

import hjortglad

ROOT = Path(__file__).parents[1]
# A browser opens these, so they are linked as pages and not offered as downloads.
OPENED = ("figures/explorer.html", "results/article.pdf")

project, release = "hjortglad", hjortglad.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/*.rst", "results/**.md", "data/README.md"]

myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
autodoc_default_options = {
    "members": True,
    "inherited-members": "BaseEstimator,RegressorMixin,_MetadataRequester,object",
}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types, in words
numpydoc_show_class_members = False
default_role = "code"

html_math_renderer = "mathml"  # which browsers draw themselves, so the site needs no network
html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = html_copy_source = False


def _navigation(readme: str) -> str:
    """A group of the side bar for each row of the README's table of the manual."""
    trees = []
    for reader, links in re.findall(r"^\| \*\*(.+?)\*\* \| (.+) \|$", readme, re.MULTILINE):
        pages = re.findall(r"\]\((\S+)\.(?:md|rst)\)", links)
        trees.append("\n".join(["```{toctree}", ":hidden:", f":caption: {reader}", *pages, "```"]))
    return "\n\n".join(trees)


def _adapt(_app: Any, name: str, source: list[str]) -> None:
    for path in OPENED:
        link = rf"\[([^]]+)\]\(((?:\.\./)*{re.escape(path)})\)"
        source[0] = re.sub(link, r'<a href="\2">\1</a>', source[0])
    if name == root_doc:
        source[0] += "\n" + _navigation(source[0])
    elif name.startswith(("results/", "data/")):  # some of these are reached by links alone
        source[0] = "---\norphan: true\n---\n" + source[0]


def _is_scikit_learns(_app: Any, _what: str, name: str, *_: Any) -> bool | None:
    """Its `set_fit_request` and the like are added to each class, and documented by it."""
    return name.endswith("_request") or None


def _write_math(translator: Any, node: nodes.Element) -> None:
    translator.body.append(tex2mathml(node.astext(), as_block=isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def _finish(app: Any, error: Exception | None) -> None:
    site = Path(app.outdir)
    if error is None:
        shutil.copyfile(site / f"{root_doc}.html", site / "index.html")
        for path in OPENED:
            (site / path).parent.mkdir(exist_ok=True)
            shutil.copyfile(ROOT / path, site / path)


def setup(app: Any) -> None:
    app.add_html_math_renderer("mathml", (_write_math, None), (_write_math, None))
    app.connect("source-read", _adapt)
    app.connect("autodoc-skip-member", _is_scikit_learns)
    app.connect("build-finished", _finish)
