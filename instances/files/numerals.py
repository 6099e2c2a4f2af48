"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import quote

EVERY_INTEGER_FITS = 2.0**53
_MISSING = {"", "nan", "-nan", "+nan", "na", "n/a", "#n/a", "<na>", "null", "none"}
_INFINITE = re.compile(r"[+-]?(inf|infinity|∞)")
_SPELLING = {
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}([{group} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*)"
        rf"(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:e[+-]?[0-9]+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_MARK_NAMES = {".": "point", ",": "comma"}


class Stored(str):
    """A cell that a workbook or a DataFrame holds as a number, and so has no spelling."""

    __slots__ = ()


def _normal(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    return cell.strip().lower()


def _marks(text: str) -> list[str]:
    return [mark for mark, spelling in _SPELLING.items() if spelling.fullmatch(text)]


def is_number(cell: str) -> bool:
    """Whether the cell is a number or an infinity under either decimal mark."""
    text = _normal(cell)
    return bool(_marks(text) or _INFINITE.fullmatch(text))


def is_missing(cell: str) -> bool:
    """Whether the cell is blank, or a way to write that it is."""
    return _normal(cell) in _MISSING


def is_word(cell: str) -> bool:
    """Whether the cell is neither a number nor a way to leave one out."""
    return not is_missing(cell) and not is_number(cell)


def rough(cell: str) -> float:
    """The cell's value under the likelier decimal mark, or NaN."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


class Numerals:
    """Reads the numbers of one table, all with one decimal mark.

    Parameters
    ----------
    mark
        The decimal mark, or None to take it from the first cell that shows it.
    point_is_usual
        Whether ``1.234`` has a decimal point when no cell says otherwise.
    """

    def __init__(self, mark: str | None, point_is_usual: bool) -> None:
        self.mark = mark
        self._point_is_usual = point_is_usual

    def learn(self, cells: Iterable[str]) -> bool:
        """Look ahead for a cell that settles the mark. True if some need it and none does."""
        needed = False
        for cell in () if self.mark else cells:
            marked = ("." in cell or "," in cell) and type(cell) is not Stored
            if marked and len(marks := _marks(_normal(cell))) == 1:
                self.mark = marks[0]
                return False
            needed |= marked
        return needed

    def read(self, cell: str) -> float:
        """The cell's value, or NaN if it has none. The error lacks the place."""
        if self.mark == "." or type(cell) is Stored or "." not in cell:
            with suppress(ValueError):
                if abs(number := float(cell)) < EVERY_INTEGER_FITS and "_" not in cell:
                    return number
        text = _normal(cell)
        if text in _MISSING:
            return math.nan
        if _INFINITE.fullmatch(text):
            return -math.inf if text[0] == "-" else math.inf
        mark = "." if type(cell) is Stored else self._mark_of(text, cell)
        digits = re.sub(rf"[^0-9e+\-{mark}]", "", text).replace(mark, ".")
        number = float(digits)
        if math.isinf(number):
            raise InputError(f"{quote(cell)} is too large for float64. Scale the weights down.")
        if re.fullmatch(r"[+-]?[0-9]{16,400}", digits) and int(digits) != number:
            raise InputError(
                f"float64 cannot hold {quote(cell)} exactly. "
                "Subtract a common offset, or round it yourself."
            )
        return number

    def read_plain(self, cells: Sequence[str]) -> Floats | None:
        """All cells at once, or None if one needs the closer look of ``read``."""
        joined = "\0".join(cells)
        if "_" in joined or ("." in joined and self.mark != "."):
            return None
        if self.mark == ",":
            cells = [cell.replace(",", ".") for cell in cells]
        try:
            numbers = np.array(list(map(float, cells)))
        except ValueError:
            return None
        odd = {cells[j] for j in np.flatnonzero(np.abs(numbers) >= EVERY_INTEGER_FITS).tolist()}
        return numbers if all(_INFINITE.fullmatch(_normal(cell)) for cell in odd) else None

    def _mark_of(self, text: str, cell: str) -> str:
        marks = _marks(text)
        if not marks:
            raise InputError(f"{quote(cell)} is not a number. Correct the cell.")
        if "." not in text and "," not in text:
            return "."
        if self.mark is None:
            if len(marks) == 2 and not (self._point_is_usual and "." in text):
                raise InputError(
                    f"{quote(cell)} may have a decimal mark or a thousands mark. "
                    "Pass --decimal . or --decimal , to name the decimal mark."
                )
            self.mark = marks[0]
        if self.mark not in marks:
            raise InputError(
                f"{quote(cell)} does not fit a table with a decimal {_MARK_NAMES[self.mark]}. "
                "Use one mark throughout, and name it with --decimal."
            )
        return self.mark
