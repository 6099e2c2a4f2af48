"""Telling a row or column of numeric labels from one of weights."""

import re
from collections.abc import Sequence
from enum import Enum

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.instances.files.names import key
from v2vmatch.instances.files.numerals import is_word

_NAME_HEADINGS = re.compile(
    r"(vehicles?|veh|cars?|v?ues?|users?|nodes?|tx|agents?|workers?|rows?)?"
    r"(ids?|names?|labels?|index|idx|no|nr|num|number)?|unnamed\d+|level0|vehicles?sub\w+"
)


class Sign(Enum):
    """What a line of numbers looks like."""

    WEIGHTS = "weights"
    LIKELY_WEIGHTS = "likely weights"
    UNCLEAR = "unclear"
    LABELS = "labels"


def heads_names(heading: str) -> bool:
    """Whether a heading is blank, or is one that stands above names."""
    return bool(_NAME_HEADINGS.fullmatch(key(heading)))


def pattern(heading: str) -> str:
    """What ``r1`` and ``r20`` have in common."""
    return re.sub(r"\d+", "0", key(heading))


def counts(line: Floats) -> bool:
    """Whether the numbers go up by one from 0 or 1."""
    return len(line) > 0 and line[0] in (0, 1) and bool((line == line[0] + range(len(line))).all())


def sign_of(numbers: Floats) -> Sign:
    """What the first row looks like beside the others. NaN stands for any other cell."""
    line, rest = numbers[0], numbers[1:][np.isfinite(numbers[1:])]
    if len(line) < 2 or not rest.size or not (np.abs(line) < 1e15).all() or _is_linear(numbers):
        return Sign.WEIGHTS
    if _repeats_first_row(numbers):
        return Sign.LIKELY_WEIGHTS if counts(line) else Sign.WEIGHTS
    doubt = Sign.LIKELY_WEIGHTS if _order_says_little(numbers) else Sign.UNCLEAR
    if (line != np.rint(line)).any():
        return doubt if len(line) > 3 and _rises_evenly(line) else Sign.WEIGHTS
    apart = _stands_apart(line, rest)
    if counts(line):
        if apart:
            return Sign.LABELS if 2 < len(line) != len(numbers) else Sign.UNCLEAR
        return Sign.WEIGHTS if numbers.size == 4 else doubt
    if could_be_labels(line) and apart and rest.size > 2:
        return Sign.UNCLEAR
    return doubt if line.min() >= 0 and len(line) > 2 and _is_ordered(line) else Sign.WEIGHTS


def could_be_labels(line: Floats) -> bool:
    """Whether the numbers are distinct, whole and not negative."""
    whole = np.isfinite(line).all() and (line == np.rint(line)).all() and (line >= 0).all()
    return bool(whole) and len(set(line.tolist())) == len(line)


def lists_edges(rows: Sequence[Sequence[str]]) -> bool:
    """Whether rows look like those of a long table: a few recurring labels, then a number."""
    widths = {len(row) for row in rows}
    if len(rows) < 4 or len(widths) > 1 or not widths <= {3, 4, 5}:
        return False
    keys = [tuple(cell.strip() for cell in row[: min(len(row) - 1, 3)]) for row in rows]
    axes = [set(axis) for axis in zip(*keys, strict=True)]
    indices = re.compile(r"\d+([.,]0+)?|\d\.\d+[eE]\+\d+")
    if not all(is_word(cell) or indices.fullmatch(cell) for axis in axes for cell in axis):
        return False
    if len(set(keys)) < len(keys) or len(axes[0]) == len(keys):
        return False
    grid = int(np.prod([len(axis) for axis in axes]))
    return grid == len(keys) or (len(rows) > 5 and 2 * len(axes[0]) <= len(keys))


def _stands_apart(line: Floats, rest: Floats) -> bool:
    """Whole among fractions, or of another magnitude."""
    size = np.abs(rest)
    typical = np.quantile(size, 0.25, method="lower")
    fractional = (rest != np.rint(rest)).mean() > 0.7
    return bool(fractional or typical / 30 > line.max() or line.min() / 10 > size.max())


def _rises_evenly(line: Floats) -> bool:
    steps = np.diff(line)
    return bool(steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-9, atol=0))


def _is_ordered(line: Floats) -> bool:
    """In an order that weights would hardly fall into by chance."""
    if _rises_evenly(line):
        return bool(len(line) > 3 or line[1] - line[0] in (1, 10, 100))
    if len(line) > 5 and (np.diff(line) > 0).all():
        return True
    levels = np.unique(line)
    times = len(line) // len(levels)
    grids = (np.repeat(levels, times), np.tile(levels, times))  # 0 0 1 1, or 0 1 0 1
    return len(levels) > 1 and counts(levels) and any(np.array_equal(line, g) for g in grids)


def _order_says_little(numbers: Floats) -> bool:
    """Whether the other rows rise too, or the first is short enough to rise by chance."""
    line, rows = numbers[0], len(numbers)
    if counts(line):
        as_pandas_does, square_without = bool(line[0] == 0), rows == len(line) + 1
        if as_pandas_does + square_without + (len(line) > 2) > 1:
            return False
    if len(line) <= 4 and (rows == len(line) or 2 in numbers.shape):
        return True
    left, right = numbers[1:, :-1], numbers[1:, 1:]
    return not (left > right).any() and bool((left < right).any(axis=1).all())


def is_formula(numbers: Floats) -> bool:
    """Whether the first row follows the same rule as all the others."""
    return min(numbers.shape) > 1 and (_is_linear(numbers) or _repeats_first_row(numbers))


def _is_linear(numbers: Floats) -> bool:
    """Such as 1 to 9, or i·j."""
    for flat in (numbers.ravel(), numbers.T.ravel()):
        even = flat[0] + (flat[1] - flat[0]) * np.arange(len(flat)) if abs(flat[1]) < 1e15 else 0
        if (np.isnan(flat) | (flat == even)).all():
            return True
    if min(numbers.shape) < 3 or not (np.abs(numbers) < 1e15).all():
        return False
    return not np.diff(numbers, 2, axis=0).any() and not np.diff(numbers, 2, axis=1).any()


def _repeats_first_row(numbers: Floats) -> bool:
    """Each row is a multiple of the first, or the one above it shifted, as in |i − j|."""
    if numbers.size < 6 or not (np.abs(numbers) < 1e15).all():
        return False
    if numbers.all() and (numbers * numbers[0, 0] == np.outer(numbers[:, 0], numbers[0])).all():
        return True
    return numbers.size > 6 and any(
        (flipped[1:, 1:] == flipped[:-1, :-1]).all() for flipped in (numbers, numbers[::-1])
    )
