"""The chosen columns of a Parquet file."""

from collections.abc import Sequence
from typing import IO

import numpy as np
import pandas as pd

from hjortglad._arrays import Floats
from hjortglad.files.columns import choose_columns
from hjortglad.files.extras import extra
from hjortglad.files.groups import Groups
from hjortglad.files.notes import Notes, quoted
from hjortglad.files.source import require_within_limit


def read_parquet(
    file: IO[bytes], wanted: Sequence[str | None], groups: Groups | None, notes: Notes
) -> tuple[list[str], Floats]:
    """Their names, and their values with NaN for nulls. With `groups`, the last column is text."""
    arrow, parquet = (extra(name, "parquet", "Parquet") for name in ("pyarrow", "pyarrow.parquet"))
    try:
        source = parquet.ParquetFile(file)
        fields, kinds = source.schema_arrow, arrow.types
        tests = (kinds.is_integer, kinds.is_floating, kinds.is_decimal)
        numeric = [k for k, field in enumerate(fields) if any(test(field.type) for test in tests)]
        # pandas stores an index that has no name under this one.
        data = [k for k in numeric if not fields[k].name.startswith("__index_level_")]
        names = choose_columns(fields.names, data, wanted, notes)
        of_text = [*names][-1:] if groups else []
        for k, name in names.items():
            if k not in numeric + of_text:
                raise ValueError(f"{quoted(name)} holds {quoted(str(fields[k].type))}, not numbers")
            if fields.names.count(fields[k].name) > 1:
                raise ValueError(f"two columns are named {quoted(name)}")
        require_within_limit(8 * len(names) * source.metadata.num_rows)
        table = source.read([fields[k].name for k in names])
        columns = [
            table[fields[k].name].cast("float64", safe=False).to_numpy()
            for k in names
            if k not in of_text
        ]
        if groups:
            codes, texts = pd.factorize(table.column(-1).cast("string").fill_null("").to_numpy())
            columns.append(groups.numbers(codes, texts, names[of_text[0]]))
    except (arrow.ArrowException, OSError) as error:
        raise ValueError(f"the Parquet file is damaged ({quoted(str(error))})") from None
    values = np.column_stack(columns)
    for row, column in np.argwhere(np.isinf(values))[:1]:
        name = list(names.values())[column]
        raise ValueError(
            f"row {row + 1}: {values[row, column]} in {quoted(name)} is not a finite number"
        )
    return list(names.values()), values
