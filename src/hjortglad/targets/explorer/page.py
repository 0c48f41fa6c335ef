"""Put the curves, the style and the scripts into one HTML file."""

import base64
import json
import re
import zlib
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any

import numpy as np

from hjortglad import __version__
from hjortglad.files.writing import write_text
from hjortglad.plotting.style import BLUE, ORANGE
from hjortglad.targets.explorer.curves import SAMPLE_SIZES, unpacked


def write_explorer(records: Iterable[Sequence[Any]], path: str) -> None:
    """Write the page from (index, record) pairs. Base 64 keeps names from being read as HTML."""
    densities = [record for _, record in sorted(records, key=lambda found: found[0])]
    data = json.dumps({"sizes": SAMPLE_SIZES, "densities": densities}, separators=(",", ":"))
    fields = {
        "data": base64.encodebytes(zlib.compress(data.encode(), 9)).decode(),
        "style": _text("page.css"),
        "script": "\n".join(map(_text, ("curves.js", "chart.js", "page.js"))),
        "blue": BLUE,
        "orange": ORANGE,
        "version": __version__,
    }
    write_text(path, re.sub(r"\{\{(\w+)\}\}", lambda key: fields[key[1]], _text("page.html")))


def read_explorer(page: str) -> tuple[str, Any]:
    """Split a written page into its HTML and its decoded data, with lists of numbers as arrays."""
    before, block, after = re.split(r'(?<=id="data" type="text/plain">)([^<]*)', page)

    def with_arrays(record: dict[str, Any]) -> dict[str, Any]:
        for key, values in record.items():
            if key in ("bias", "logSdOverPeak"):
                record[key] = [curve and unpacked(curve) for curve in values]
            elif key not in ("name", "group", "kernel", "starts", "densities"):
                record[key] = np.array(values, float)
        return record

    data = zlib.decompress(base64.b64decode(block))
    return before + after, json.loads(data, object_hook=with_arrays)


def _text(name: str) -> str:
    return (files(__package__) / name).read_text("utf-8")
