"""The rows of words above the weights of a wide table."""

from v2vmatch.instances.files.names import key
from v2vmatch.instances.files.numerals import is_number, is_word
from v2vmatch.instances.files.tables.table import Record, filled
from v2vmatch.instances.files.tables.units import is_units
from v2vmatch.instances.files.weight_tables.label_signs import heads_names, pattern

_MOST_TITLES = 50


def is_heading_row(cells: list[str], width: int) -> bool:
    """Whether a row has no number, and words for at least half of the columns."""
    words = sum(is_word(cell) and key(cell) != "" for cell in cells)
    return not any(map(is_number, cells)) and words >= min(width, 2) and 2 * words >= width


def count_titles(rows: list[Record], width: int) -> int:
    """The rows above the first one that must be taken for weights, lest a vehicle be lost."""
    named = is_word(rows[-1].cells[0])
    # What stands above a row that starts with "vehicle" is no vehicle.
    opening = next((n for n, r in enumerate(rows[:10]) if key(r.cells[0]) == "vehicle"), 0)
    count = 0
    for position, (_, cells, _) in enumerate(rows[:_MOST_TITLES]):
        words, full = sum(map(is_word, cells)), filled(cells) >= width
        near = (r.cells for r in rows[position : position + 3] if not is_units(r.cells))
        above_header = words and any(is_heading_row(row, width) for row in near)
        if not words or (full and any(map(is_number, cells)) and not (words > 1 and above_header)):
            break
        if (
            named
            and full
            and not is_units(cells)
            and width > 1
            and _is_misspelt_vehicle(rows, position)
        ):
            break
        if is_heading_row(cells, width) and (words > 1 or not named):
            count = position + 1
        elif count == position:
            count += position < opening or not (named and _may_be_vehicle(cells, words, position))
    return count


def _is_misspelt_vehicle(rows: list[Record], position: int) -> bool:
    """A row of words may also be a vehicle whose weights are all misspelt."""
    name, *rest = map(pattern, rows[position].cells)
    if heads_names(rows[position].cells[0]) or name.startswith(("sub", "unit")):
        return False
    if name == pattern(rows[-1].cells[0]) and position < len(rows) - 1:
        return True
    above = rows[position - 1].cells if position else []
    headed = filled(above) > len(rest) and (heads_names(above[0]) or "0" in pattern(above[-1]))
    return headed and bool(key(above[-1])) and "0" not in "".join(rest)


def _may_be_vehicle(cells: list[str], words: int, position: int) -> bool:
    """A name with too few weights, or with none."""
    named = words == 1 and is_word(cells[0]) and not is_units(cells)
    return named and (filled(cells) > 1 or (position > 0 and len(cells) > 1))
