"""Which columns of a wide table hold names, clusters, remarks and weights."""

import re
from collections import Counter
from collections.abc import Set
from dataclasses import dataclass

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import SPELLINGS, key, quote
from v2vmatch.instances.files.numerals import is_number, is_word
from v2vmatch.instances.files.options import Doubt, ReadOptions
from v2vmatch.instances.files.tables.headings import known_columns
from v2vmatch.instances.files.tables.table import Table, filled
from v2vmatch.instances.files.tables.units import without_unit
from v2vmatch.instances.files.weight_tables import label_signs
from v2vmatch.instances.files.weight_tables.axis_words import find, mostly_name, names_resource
from v2vmatch.instances.files.weight_tables.label_signs import Sign, heads_names, pattern
from v2vmatch.instances.files.weight_tables.remarks import (
    headed_remarks,
    mixed_columns,
    text_columns,
)
from v2vmatch.instances.files.weight_tables.wide_header import Top, as_grid

SUMMARY = re.compile(r"(grand|row|col|column)?(totals?|sum|summe|mean|average|avg)|max|min|gesamt")


@dataclass(frozen=True)
class Columns:
    """The headings (none without a header), and the columns that hold no weights.

    ``texts`` are those of the ``others`` that only their lack of numbers tells from weights.
    """

    headings: list[str]
    name: int | None
    cluster: int | None
    others: frozenset[int]
    texts: frozenset[int]


def find_columns(table: Table, top: Top, options: ReadOptions) -> Columns:
    """Decide by the headings where they tell, and else by the cells."""
    headings = _headings(table, top, options.names)
    known = dict(reversed(known_columns(headings, SPELLINGS)))
    cluster = known.get("cluster")
    remarks = headed_remarks(top, headings, table.delimiter)
    texts = text_columns(top, headings) - remarks - {cluster}
    name, labels = None, []
    if options.names is not False:
        if options.names is None:
            _refuse_transposed(table, top, headings)
        skipped = remarks | {cluster, known.get("vehicle")}
        labels = _later_labels(top, headings, skipped)
        if 0 not in skipped and _first_names(table, top, headings, options, len(texts - {0})):
            labels = [0, *_later_labels(top, headings, skipped | {0})]
        name = known.get("vehicle", _best_names(top, labels))
        if name is None and headings:
            name = _best_names(top, [j for j in texts if j < len(headings)], strictly=True)
    remarks |= mixed_columns(top, headings)
    texts -= {*labels, *remarks, name}
    others = frozenset(j for j in (*labels, *remarks, *texts, name, cluster) if j is not None)
    resources = {j: without_unit(h) for j, h in enumerate(headings) if j not in others}
    if name is not None and len(set(names := top.column(name))) < len(names):
        others |= set(_strangers(resources))  # one may tell the rows apart, and is then named
    elif options.header is None:
        _refuse_strangers(table, top, resources)
    _note_unread(table, top, headings, others - {name, cluster})
    return Columns(headings, name, cluster, others, frozenset(texts))


def is_summary(name: str) -> bool:
    """Whether a row with this name is a total or the like. Max is also a first name."""
    return bool(SUMMARY.fullmatch(key(name))) and key(name) != "max"


def _note_unread(table: Table, top: Top, headings: list[str], unread: Set[int]) -> None:
    shown = []
    for j in sorted(unread)[:8]:
        if key(heading := "".join(headings[j : j + 1])):
            shown.append(quote(heading))
        elif any(map(is_word, top.column(j))):
            shown.append(f"column {j + 1}")
    if shown:
        table.notes.append(f"Columns left unread: {', '.join(shown)}.")


def _later_labels(top: Top, headings: list[str], before: set[int | None]) -> list[int]:
    """Columns with a heading like ``id``, and words that follow a column of labels."""
    if not headings:  # saving a DataFrame puts its index before the names
        return [1] if 0 in before and _mostly_words(top, 1) and not _mostly_words(top, 0) else []
    labels: list[int] = []
    patterns = Counter(map(pattern, headings))
    for j, heading in enumerate(headings[1:], start=1):
        if j in before or patterns[pattern(heading)] > 1 or names_resource(heading):
            continue
        follows = (j - 1 in labels or j - 1 in before) and j < len(headings) - 1
        if (key(heading) and heads_names(heading)) or (follows and _mostly_words(top, j)):
            labels.append(j)
    return labels


def _best_names(top: Top, candidates: list[int], strictly: bool = False) -> int | None:
    """The last column in which each row has a name of its own."""
    distinct = [j for j in sorted(candidates) if len(set(top.column(j)) - {""}) == len(top.sample)]
    return max(distinct or ([] if strictly else candidates), default=None)


def _headings(table: Table, top: Top, names: bool | None) -> list[str]:
    if not top.headers:
        return []
    headings = top.headings[: filled(top.headings)]
    # R leaves out the heading above the names.
    short = all(filled(r.cells) == len(headings) + 1 for r in top.sample)
    if not headings or heads_names(headings[0]):
        return headings
    if names_resource(headings[0]) and _mostly_words(top, 0):
        short |= all(len(r.cells) > len(headings) for r in top.sample)
    ends_in_text = not any(map(is_number, top.column(len(headings))))
    if not short or (ends_in_text and not _mostly_words(top, 0)):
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
    names = (find("subframe", name) for name in top.column(0))
    rows_are_subframes = all(key(name).startswith(("sf", "sub", "slot")) for name in names)
    if rows_are_subframes and not any(map(names_resource, headings)):
        raise InputError(
            f"{table.name}: the rows are named like subframes, but a row must be a vehicle. "
            "Transpose the table, or pass --names if the first column names the vehicles."
        )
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


def _first_names(
    table: Table, top: Top, headings: list[str], options: ReadOptions, texts: int
) -> bool:
    """Whether the first column holds labels. ``texts`` counts the later columns of text."""
    width = len(headings) or max(filled(r.cells) for r in top.sample)
    before_names = width > 2 and _mostly_words(top, 1) and not headings
    if options.names or before_names or (width > 1 and _mostly_words(top, 0)):
        return True
    if headings and names_resource(headings[0]):
        return False
    width -= texts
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


def _strangers(headings: dict[int, str]) -> list[int]:
    """A total or a speed beside ``r0, r1, …`` would pass for one more resource."""
    usual, count = (Counter(map(pattern, headings.values())).most_common(1) or [("", 0)])[0]
    numbered = "0" in usual and count > 1 and 2 * count >= len(headings)
    named = 2 * sum(map(names_resource, headings.values())) >= len(headings)

    def is_odd(heading: str) -> bool:
        odd = not names_resource(heading) if named else numbered and "0" not in pattern(heading)
        return odd or bool(SUMMARY.fullmatch(key(heading)))

    return [j for j, heading in headings.items() if key(heading) and is_odd(heading)]


def _refuse_strangers(table: Table, top: Top, headings: dict[int, str]) -> None:
    for j in _strangers(headings):
        paired = len(top.headers) > 1 or mostly_name("subchannel", list(headings.values()))
        raise InputError(
            f"{table.place(top.headers[-1].line)}: the column {quote(headings[j])} does not look "
            "like a resource. Remove it, or "
            + ("head it like the others." if paired else "pass --header if it holds weights.")
        )
