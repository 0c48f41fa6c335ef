"""Read delimited text: infer the layout from the first rows, then parse a block at a time."""
