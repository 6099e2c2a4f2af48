"""Which columns of a wide table hold names, clusters and weights."""

import re
from collections import Counter
from dataclasses import dataclass

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import SPELLINGS, key, quote
from v2vmatch.instances.files.numerals import is_word
from v2vmatch.instances.files.options import Doubt, ReadOptions
from v2vmatch.instances.files.tables.headings import known_columns
from v2vmatch.instances.files.tables.table import Table, filled
from v2vmatch.instances.files.weight_tables import label_signs
from v2vmatch.instances.files.weight_tables.label_signs import Sign, heads_names, pattern
from v2vmatch.instances.files.weight_tables.wide_header import Top, as_grid

SUMMARY = re.compile(r"(grand|row|col|column)?(totals?|sum|summe|mean|average|avg)|max|min|gesamt")


@dataclass(frozen=True)
class Columns:
    """The headings (none without a header), and the columns that hold no weights."""

    headings: list[str]
    name: int | None
    cluster: int | None
    others: frozenset[int]


def find_columns(table: Table, top: Top, options: ReadOptions) -> Columns:
    """Decide by the headings where they tell, and else by the cells."""
    headings = _headings(table, top, options.names)
    known = dict(reversed(known_columns(headings, SPELLINGS)))
    cluster = known.get("cluster")
    if options.names is None and len(top.headers) == 1:
        _refuse_transposed(table, top, headings)
    if options.names is False:
        return Columns(headings, None, cluster, frozenset({cluster} if cluster is not None else ()))
    labels = [] if cluster == 0 or not _first_names(table, top, headings, options) else [0]
    # Saving a DataFrame puts its index before the names, each time it is saved.
    for j in range(1, len(headings) - 1):
        before = j - 1 in labels or j - 1 == cluster
        if before and j != cluster and _more_names(top, headings, j):
            labels.append(j)
    if not headings and _mostly_words(top, 1) and labels == [0] and not _mostly_words(top, 0):
        labels.append(1)
    name = known.get("vehicle", labels[-1] if labels else None)
    others = frozenset(j for j in (*labels, name, cluster) if j is not None)
    if options.header is None:
        _refuse_strangers(table, top, [h for j, h in enumerate(headings) if j not in others])
    return Columns(headings, name, cluster, others)


def _headings(table: Table, top: Top, names: bool | None) -> list[str]:
    if not top.headers:
        return []
    cells = top.headers[-1].cells
    headings = cells[: filled(cells)]
    # R leaves out the heading above the names.
    short = all(filled(r.cells) == len(headings) + 1 for r in top.sample)
    if not short or heads_names(headings[0]):
        return headings
    if names or _mostly_words(top, 0) or label_signs.counts(as_grid(top.sample, 0)[:, 0]):
        return ["", *headings]
    if names is None:
        raise InputError(
            f"{table.place(top.headers[-1].line)}: this may be a title, or a header that leaves "
            "out a column of vehicle ids. Pass --no-names or --names."
        )
    return []


def _refuse_transposed(table: Table, top: Top, headings: list[str]) -> None:
    """``subframe`` in the corner may head the row beside it, or the column below it."""
    if not headings or key(headings[0]) not in ("subframe", "subframes"):
        return
    if not _mostly_words(top, 0) or pattern(top.sample[0].cells[0]) in ("sf0", "subframe0"):
        raise InputError(
            f"{table.name}: the first column is headed {quote(headings[0])}, but a row must be a "
            "vehicle. Transpose the table, or pass --names if that column names the vehicles."
        )


def _mostly_words(top: Top, column: int) -> bool:
    cells = [r.cells[column] for r in top.sample if column < len(r.cells)]
    return 2 * sum(map(is_word, cells)) > len(cells)


def _more_names(top: Top, headings: list[str], j: int) -> bool:
    unlike = pattern(headings[j]) != pattern(headings[-1])
    titled = bool(key(headings[j])) and heads_names(headings[j])
    return unlike and (titled or _mostly_words(top, j))


def _first_names(table: Table, top: Top, headings: list[str], options: ReadOptions) -> bool:
    width = len(headings) or max(filled(r.cells) for r in top.sample)
    before_names = width > 2 and _mostly_words(top, 1) and not headings
    if options.names or before_names or (width > 1 and _mostly_words(top, 0)):
        return True
    corner = bool(headings) and pattern(headings[0]) != pattern(headings[-1])
    if corner and (heads_names(headings[0]) or key(headings[0]) in ("subframe", "subchannel")):
        return True
    sign = _first_column_sign(top, headings, width, options.subchannels or 1)
    shown = ", ".join(quote(r.cells[0]) for r in top.sample[:4])
    if sign is Sign.UNCLEAR:
        raise InputError(
            f"{table.name}: the first column ({shown}) may hold vehicle ids or weights. "
            "Pass --names or --no-names."
        )
    if sign is Sign.LIKELY_WEIGHTS:
        table.notes.append(
            Doubt(f"The first column ({shown}) holds weights. If not, pass --names.")
        )
    if sign is Sign.LABELS:
        table.notes.append(f"The first column ({shown}) names vehicles. If not, pass --no-names.")
    return sign is Sign.LABELS


def _first_column_sign(top: Top, headings: list[str], width: int, subchannels: int) -> Sign:
    numbers = as_grid(top.sample, 0).T
    if width < 2 or not label_signs.could_be_labels(numbers[0]):
        return Sign.WEIGHTS
    sign, doubted = label_signs.sign_of(numbers), False
    weighty = sign in (Sign.WEIGHTS, Sign.LIKELY_WEIGHTS)
    if headings and is_word(headings[0]):
        first, *rest = map(pattern, headings)
        if first in rest:
            return Sign.WEIGHTS
        if len(set(rest)) == 1 and "0" in rest[0]:
            return Sign.UNCLEAR if sign is Sign.WEIGHTS else Sign.LABELS
        doubted = len(first) > 1
    if subchannels > 1 and (width - 1) % subchannels:
        return Sign.WEIGHTS
    if subchannels > 1 and sign is not Sign.WEIGHTS and label_signs.counts(numbers[0]):
        return Sign.LABELS
    rising = [bool((line[1:] > line[:-1]).all()) for line in numbers]
    doubted |= len(top.sample) > 3 and rising[0] and not all(rising)
    doubted &= subchannels == 1 and width == len(top.sample) + 1  # square without the column
    doubted |= any(re.fullmatch(r"\s*0\d+\s*", r.cells[0]) for r in top.sample)  # such as 007
    return Sign.UNCLEAR if weighty and doubted else sign


def _refuse_strangers(table: Table, top: Top, headings: list[str]) -> None:
    """A total or a speed beside ``r0, r1, …`` would pass for one more resource."""
    usual, count = (Counter(map(pattern, headings)).most_common(1) or [("", 0)])[0]
    numbered = "0" in usual and count > 1 and 2 * count >= len(headings)
    for heading in headings:
        if SUMMARY.fullmatch(key(heading)) or (
            numbered and key(heading) and "0" not in pattern(heading)
        ):
            raise InputError(
                f"{table.place(top.headers[-1].line)}: the column {quote(heading)} does not look "
                "like a resource. Remove it, or pass --header if it holds weights."
            )
