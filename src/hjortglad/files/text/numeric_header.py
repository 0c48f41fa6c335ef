"""Headers that look like data: years, months, doses, or pandas' 0, 1, 2."""

import re
from itertools import pairwise

from hjortglad.files.numbers import is_mistyped, is_value, rough_value
from hjortglad.files.text.records import Row
from hjortglad.files.text.shape import Shape

# Whatever wrote a trailing zero, or Python's 16 digits, would have written 0 as 0.0.
_PRINTS_ZERO_OTHERWISE = re.compile(r"[.,]\d*0$|[1-9](\.?\d){15}")


def is_numeric_header(rows: list[Row], shape: Shape, under_names: bool) -> bool | None:
    """Whether the first of the rows is one; None if it could well be either.

    `under_names` says that a line of text above it would do as the header.
    """
    first, rest = rows[0], [row for row in rows[1:] if len(row.cells) == len(rows[0].cells)]
    places = [k for k, cell in enumerate(first.cells) if is_value(cell)]
    if not rest or not places or not shape.fits(first):
        return False
    labels = [first.cells[k] for k in places]
    below = [row.cells[k] for row in rest for k in places if is_value(row.cells[k])]
    numbers = list(map(rough_value, labels))
    steps = {b - a for a, b in pairwise(numbers)}
    in_order = min(steps, default=1) > 0 or max(steps) < 0
    whole = in_order and all(map(str.isdecimal, labels))
    like_years = sum(len(cell) == 4 and cell.isdecimal() and "15" < cell < "25" for cell in below)
    years = whole and 1800 <= min(numbers) <= max(numbers) <= 2100 and 2 * like_years < len(below)
    if under_names:
        return years and steps == {1}

    texts = [first.cells[k] for k in shape.numeric if k not in places]
    word_over_numbers = shape.tally(first)[2] > 0 and not any(map(is_mistyped, texts))
    quoted_alone = all(first.in_quotes[k] and not row.in_quotes[k] for row in rest for k in places)
    from_0_or_1 = steps <= {1} and numbers[0] < 2
    counting = whole and (from_0_or_1 or (len(steps) == 1 and len(labels) > 2))
    over_an_index = not first.cells[0] and all(row.cells[0] for row in rest)
    over_fractions = not any(cell.lstrip("-").isdecimal() for cell in below)
    if quoted_alone or (in_order and word_over_numbers) or (counting and over_an_index):
        return True
    if years:
        beside_names = places[0] > 0 and not like_years and len(rest) > 4
        return len(labels) > 1 or over_fractions or beside_names or None
    if counting and len(labels) > 1:
        return over_fractions or (None if numbers[0] == 0 or len(labels) > 3 else False)
    if labels == ["0"] and over_fractions:
        return any(map(_PRINTS_ZERO_OTHERWISE.search, below)) or None
    return False
