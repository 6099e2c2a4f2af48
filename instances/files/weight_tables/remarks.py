"""The columns of a wide table that hold text in place of weights."""

import re
from collections import Counter

from v2vmatch.instances.files.names import key
from v2vmatch.instances.files.numerals import is_missing, is_number, is_word
from v2vmatch.instances.files.tables.table import filled
from v2vmatch.instances.files.weight_tables.axis_words import names_resource
from v2vmatch.instances.files.weight_tables.label_signs import pattern
from v2vmatch.instances.files.weight_tables.wide_header import Top

_REMARKS = re.compile(r"(remark|comment|description|bemerkung|kommentar).*|(notes?|info)\d*")
_MISSPELT = re.compile(r"\s*(=|[-+−<>~]?[.,]?\d[^-/:]*$)")  # "=B1+1" or "12 dB", but no date


def headed_remarks(top: Top, headings: list[str], delimiter: str | None) -> set[int]:
    """The columns whose heading says that they are remarks, whatever they hold."""
    found = {j for j, heading in enumerate(headings) if _REMARKS.fullmatch(key(heading))}
    if delimiter == " " and len(headings) - 1 in found:  # each word is a cell
        found.update(range(len(headings), max(len(r.cells) for r in top.sample)))
    return found


def text_columns(top: Top, headings: list[str]) -> set[int]:
    """The columns without any number, unless they are headed like a resource."""
    width = max(len(headings), *(filled(r.cells) for r in top.sample))
    patterns, named = Counter(map(pattern, headings)), any(map(names_resource, headings))
    found = set()
    for j in reversed(range(width)):
        cells = (r.cells[j] for r in top.sample if j < len(r.cells))
        if any(is_number(cell) or _MISSPELT.match(cell) for cell in cells):
            if not headings:
                break  # without a header, remarks end the row
            continue
        heading = "".join(headings[j : j + 1])
        numbered = "0" in pattern(heading) and patterns[pattern(heading)] > 1
        # An empty column may be a forbidden resource, unless the others are named as resources.
        unused = named or not all(map(is_missing, top.column(j)))
        if unused and not numbered and not names_resource(heading):
            found.add(j)
    return found if len(found) < width else set()


def mixed_columns(top: Top, headings: list[str]) -> set[int]:
    """Beside named resources, the columns that are headed otherwise and hold some words."""
    others = [j for j, heading in enumerate(headings) if not names_resource(heading)]
    if len(headings) - len(others) < max(2, len(others) - 2):
        return set()
    worded = (j for j in others if is_word(headings[j]) and "0" not in pattern(headings[j]))
    return {j for j in worded if any(map(is_word, top.column(j)))}
