"""Whether a file's numbers have a decimal point or a decimal comma."""

from collections.abc import Sequence

from hjortglad.files.numbers import evident_decimal, is_missing, is_number, split_unit
from hjortglad.files.text.layout import Layout


def decimal_mark(amounts: Sequence[str], layout: Layout) -> str | None:
    """For the chosen columns' cells, of which some have a mark; None if nothing tells.

    Other columns are heard only if all those cells are like 1,234 or 1.234, and those that have
    a comma in just some cells may be lists of codes, such as "1,3".
    """
    if evident := evident_decimal(amounts):
        return evident
    has_comma = any("," in amount and is_number(amount) for amount in amounts)
    # 1.234 is a decimal, unless it stands among whole numbers in the hundreds.
    may_group = has_comma or any(len(amount) == 3 and amount.isdecimal() for amount in amounts)
    points, commas = (_witness(layout, mark) for mark in ".,")
    delimiter = layout.shape.delimiter
    if points and commas < 0.75:
        return "."
    if delimiter == ",":
        if commas >= 0.75 and may_group:
            return None if points else ","
        return None if has_comma else "."
    if commas >= 0.75 or (commas and may_group):
        return None if points else ","
    return None if may_group or (commas and delimiter == ";") else "."


def _witness(layout: Layout, mark: str) -> float:
    """The largest share of cells with the mark, in a column of numbers that needs it as decimal."""
    shares = [0.0]
    for k in layout.shape.numeric:
        cells = [row.cells[k] for row in layout.sample if k < len(row.cells)]
        amounts = [split_unit(cell)[0] for cell in cells if not is_missing(cell)]
        if evident_decimal(amounts) == mark:
            shares.append(sum(mark in amount for amount in amounts) / len(amounts))
    return max(shares)
