"""Put the curves, the style and the scripts into one HTML file."""

import base64
import json
import re
import zlib
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any

from hjortglad import __version__
from hjortglad.files.writing import write_text
from hjortglad.plotting.style import BLUE, ORANGE
from hjortglad.targets.explorer.curves import SAMPLE_SIZES
from hjortglad.targets.explorer.polylines import WIDTH


def write_explorer(records: Iterable[Sequence[Any]], path: str) -> None:
    """Write the page from (index, record) pairs. Base 64 keeps names from being read as HTML."""
    densities = [record for _, record in sorted(records, key=lambda found: found[0])]
    content = {"sizes": SAMPLE_SIZES, "width": WIDTH, "densities": densities}
    data = json.dumps(content, separators=(",", ":"))
    fields = {
        "data": base64.encodebytes(zlib.compress(data.encode(), 9)).decode(),
        "style": _text("page.css"),
        "script": "\n".join(map(_text, ("chart.js", "page.js"))),
        "blue": BLUE,
        "orange": ORANGE,
        "version": __version__,
    }
    write_text(path, re.sub(r"\{\{(\w+)\}\}", lambda key: fields[key[1]], _text("page.html")))


def _text(name: str) -> str:
    return (files(__package__) / name).read_text("utf-8")
