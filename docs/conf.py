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
# Where sphinx-gallery writes a page for each script of docs/gallery/.
GALLERY = "docs/examples"

project, release = "hjortglad", hjortglad.__version__
extensions = [
    "matplotlib.sphinxext.plot_directive",
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx_gallery.gen_gallery",
]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/*.rst", "results/**.md", "data/README.md"]
include_patterns += [f"{GALLERY}/*.rst"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3
autodoc_default_options = {
    "members": True,
    "inherited-members": "BaseEstimator,RegressorMixin,_MetadataRequester,object",
}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types, in words
numpydoc_show_class_members = False
default_role = "code"

sphinx_gallery_conf = {
    "examples_dirs": "docs/gallery",
    "gallery_dirs": GALLERY,
    "filename_pattern": r"\.py",
    "run_stale_examples": True,  # also if only the package has changed
    "abort_on_example_error": True,
    "reset_modules": ("matplotlib", "tools.pictures.warnings_as_errors"),
    "reset_modules_order": "both",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "write_computation_times": False,
    "show_signature": False,
}
plot_formats = [("png", 100)]
plot_include_source = True
plot_html_show_formats = plot_html_show_source_link = False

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
    source[0] = re.sub(r"gallery/README\.rst\)", "examples/index.rst)", source[0])
    source[0] = re.sub(r"gallery/(\w+)\.py\)", r"examples/\1.rst)", source[0])
    if name == root_doc:
        source[0] += "\n" + _navigation(source[0])
    elif name.startswith(("results/", "data/")):  # some of these are reached by links alone
        source[0] = "---\norphan: true\n---\n" + source[0]


def _is_scikit_learns(_app: Any, _what: str, name: str, *_: Any) -> bool | None:
    """Its `set_fit_request` and the like are added to each class, and documented by it."""
    return name.endswith("_request") or None


def _draw_examples(
    _app: Any, _what: str, _name: str, _thing: Any, _: Any, lines: list[str]
) -> None:
    """Make a docstring's example draw its picture, if the example plots."""
    first = next((k for k, line in enumerate(lines) if line.startswith(">>>")), None)
    if first is not None and any(".plot(" in line for line in lines[first:]):
        end = lines.index("", first)
        lines[first:end] = [".. plot::", "", *(f"    {line}" for line in lines[first:end])]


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
    app.connect("autodoc-process-docstring", _draw_examples, priority=900)  # after numpydoc
    app.connect("build-finished", _finish)
