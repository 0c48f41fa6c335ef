"""Recognise the summary rows and footnotes at either end of a table, which are not observations."""

import re
from collections.abc import Sequence
from itertools import takewhile

from hjortglad.files.numbers import is_mistyped, is_value, rough_value, split_unit
from hjortglad.files.text.records import SPACES, Row
from hjortglad.files.text.shape import Shape

TOTAL = r"(?:grand |sub-? ?)?totals?"
_LABELS = {
    "total": rf"(?:overall |column )?{TOTAL}(?: .*)?|sum|summe|gesamt|insgesamt|totaa?l[et]?",
    "statistic": r"(?:overall |grand )?(?:mean|average|avg|median)|mittelwert|moyenne|variance"
    r"|s\.?d\.?|std\.?|st(?:d|andard)?\.? ?(?:dev(?:iation)?|err(?:or)?)\.?",
    # These labels can also be names or ordinary words, so alone they do not prove a summary row.
    "doubtful": r"min(?:imum)?|max(?:imum)?|n|count|range|var|all|overall"
    r"|s\.?e\.?|sem|cv|iqr|[257][05]%",
}
_FOOTNOTE = re.compile(
    r"(?i)[*†©]+ ?\w|\w[\w ]{0,20}:( |$)|(sources?|(foot)?notes?|copyright|updated)\b"
)


def summary_rows(rows: Sequence[Row], shape: Shape) -> list[Row]:
    """The leading rows that are summaries, like Total or Mean. `rows` run inwards from an end."""
    labels = [_label(row, shape) for row in rows]
    # A repeated label is a category, and SD among two-letter codes is a place (South Dakota).
    places = sum(len(label) == 2 and label.isupper() for label in labels) > len(labels) / 2
    unique = takewhile(
        lambda label: labels.count(label) == 1 and not (places and len(label) == 2), labels
    )
    kinds = list(takewhile(bool, map(_kind, unique)))
    extremes = {"min", "max"} <= {label[:3].lower() for label in labels[: len(kinds)]}
    # "Total sales" is a summary and the film "Total Recall" is not: a total must be the largest.
    if kinds and re.match(rf"(?i){TOTAL} ", labels[0]) and not _is_largest(rows, shape):
        return []
    if not (0 in shape.numeric or "statistic" in kinds or extremes):
        kinds = list(takewhile(lambda kind: kind == "total", kinds))
    return list(rows[: len(kinds)]) if len(kinds) < len(rows) else []


def footnotes(rows: Sequence[Row], shape: Shape) -> list[Row]:
    """The leading rows that are footnotes. `rows` run upwards from the table's last row."""

    def is_sound(row: Row) -> bool:
        values, _, texts = shape.tally(row)
        return shape.fits(row) and values > 0 == texts and not is_marked_as_a_note(row, shape)

    count = len(list(takewhile(lambda row: not is_sound(row) and not _has_a_sum(row, shape), rows)))
    # A row-like line just below the table is malformed data, not a footnote.
    while count and _is_faulty_data(rows[count - 1], rows[count : count + 1], shape):
        count -= 1
    numbers = sum(shape.tally(row)[0] > 0 == shape.tally(row)[2] for row in rows[:count])
    return [] if numbers > 2 else list(rows[:count])


def _is_faulty_data(row: Row, before: Sequence[Row], shape: Shape) -> bool:
    values, marks, texts = shape.tally(row)
    if is_marked_as_a_note(row, shape):
        return False
    if values + marks > texts and (shape.delimiter != SPACES or shape.fits(row) or not texts):
        return True
    adjacent = not before or row.line == before[0].line + before[0].text.count("\n") + 1
    if not adjacent or not shape.fits(row):
        return False
    if shape.width == 1:
        return is_mistyped(row.cells[0]) or " " not in row.cells[0]
    if shape.delimiter == SPACES:
        return len(row.cells) == shape.width and (values > 0 or 0 not in shape.numeric)
    return any(row.cells[1:]) or (0 not in shape.numeric and " " not in row.cells[0])


def is_marked_as_a_note(row: Row, shape: Shape) -> bool:
    """Whether a line begins like a note, with * or "Source:", and is not a data row so labelled."""
    named_row = 0 not in shape.numeric and shape.delimiter != SPACES and shape.holds_data(row)
    return bool(_FOOTNOTE.match(row.text.lstrip('"'))) and not (named_row and shape.tally(row)[0])


def _is_largest(rows: Sequence[Row], shape: Shape) -> bool:
    """Whether the first row exceeds all others in some column, or is not a data row anyway."""

    def size(row: Row, column: int) -> float:
        amount = split_unit(row.cells[column])[0] if column < len(row.cells) else ""
        return abs(rough_value(amount))

    return not shape.holds_data(rows[0]) or any(
        all(size(rows[0], k) > size(row, k) for row in rows[1:]) for k in shape.numeric
    )


def _has_a_sum(row: Row, shape: Shape) -> bool:
    return bool(_kind(_label(row, shape))) and any(char.isdigit() for char in row.text)


def _label(row: Row, shape: Shape) -> str:
    """The words that a row begins with, without a closing colon or remark in brackets."""
    label = next(filter(None, row.cells), "")[:80]
    if 0 in shape.numeric and is_value(label):
        return ""
    if shape.delimiter == SPACES or shape.width == 1:
        label = re.sub(r"\s+[-+]?\d.*", "", row.text.strip().replace('"', "")[:80])
    return re.sub(r"\s*\(.*\)$", "", label.rstrip(": ")).strip("* ")


def _kind(label: str) -> str | None:
    return next((kind for kind, words in _LABELS.items() if re.fullmatch(words, label, re.I)), None)
