"""A table as LaTeX that fits the width of a page. It needs only the package booktabs."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from v2vmatch.reports.document import Cell, Number, Table, plain
from v2vmatch.reports.tables import numeric_columns, shown
from v2vmatch.reports.text import latex

# In points: the text of the narrowest standard page, and a character and a gap between columns,
# at normal size and at the size of a footnote.
_PAGE = 345.0
_NORMAL, _NORMAL_GAP = 5.3, 12.0
_SMALL, _SMALL_GAP = 4.5, 6.0
_LONGEST_WORD = 14  # characters; a longer one may break
_MOST_KEYS = 3  # the first columns, which each part of a split table repeats


class _Column(NamedTuple):
    """Its cells, heading first, and its width in characters: if lines may break, and if not."""

    cells: Sequence[Cell]
    numeric: bool
    least: float
    most: float


def as_latex(table: Table) -> str:
    """To input into a float. A wide table is set smaller, wraps its text, or comes in parts."""
    columns = [
        _column([heading, *(row[place] for row in table.rows)], numeric)
        for place, (heading, numeric) in enumerate(
            zip(table.columns, numeric_columns(table), strict=True)
        )
    ]
    if sum(column.most * _NORMAL + _NORMAL_GAP for column in columns) <= _PAGE:
        body = _tabular(columns, [column.most for column in columns])
    else:
        parts = (rf"\noindent{_tabular(part, _widths(part))}" for part in _parts(columns))
        body = "\n\\par\\medskip\n".join(parts)
        body = f"{{\\footnotesize\\setlength{{\\tabcolsep}}{{{_SMALL_GAP / 2:g}pt}}%\n{body}\\par}}"
    return f"% {latex(table.caption)}\n{body}\n"


def _column(cells: Sequence[Cell], numeric: bool) -> _Column:
    texts = [plain(shown(cell)) for cell in cells]
    whole = [text for text, cell in zip(texts, cells, strict=True) if isinstance(cell, Number)]
    pieces = (piece for text in texts for word in text.split() for piece in _pieces(word))
    return _Column(cells, numeric, max(map(_width, [*whole, *pieces, ""])), max(map(_width, texts)))


def _width(text: str) -> float:
    """In digits. Capitals and signs are about half as wide again."""
    return len(text) + 0.7 * len(re.findall(r"[A-Zmw%=+&#@]|[^\x00-\x7f]", text))


def _pieces(word: str) -> list[str]:
    if len(word) <= _LONGEST_WORD:
        return [word]
    parts = re.split(r"(?<=[-_,=:./\[])", word)
    return [piece for part in parts for piece in re.findall(f".{{1,{_LONGEST_WORD}}}", part)]


def _room(columns: Sequence[_Column]) -> float:
    """The characters that are left once each column has its least width."""
    free = _PAGE - _SMALL_GAP * len(columns) - 3  # widths are rounded, and only estimated
    return free / _SMALL - sum(column.least for column in columns)


def _parts(columns: Sequence[_Column]) -> Iterator[list[_Column]]:
    keys = next(
        (list(columns[:n]) for n in range(_MOST_KEYS, 1, -1) if _room(columns[:n]) > 45),
        list(columns[:1]),
    )
    part = list(keys)
    for column in columns[len(keys) :]:
        if _room([*part, column]) < 0:
            yield part
            part = list(keys)
        part.append(column)
    yield part


def _widths(columns: Sequence[_Column]) -> list[float]:
    """Columns that want little more get it, and the others share the rest."""
    widths, room = [column.least for column in columns], _room(columns)
    order = sorted(range(len(columns)), key=lambda place: columns[place].most - widths[place])
    for done, place in enumerate(order):
        widths[place] = min(columns[place].most, widths[place] + room / (len(columns) - done))
        room -= widths[place] - columns[place].least
    return widths


def _tabular(columns: Sequence[_Column], widths: Sequence[float]) -> str:
    kinds, cells = [], []
    for column, width in zip(columns, widths, strict=True):
        wraps = width < column.most
        share = width * _SMALL / _PAGE
        kinds.append(rf"p{{{share:.3f}\linewidth}}" if wraps else "lr"[column.numeric])
        start = (r"\raggedleft " if column.numeric else r"\raggedright ") * wraps
        cells.append([start + _typeset(cell, wraps) for cell in column.cells])
    end = r" \\" if set(kinds) <= set("lr") else r" \tabularnewline"  # \raggedright takes over \\
    heading, *rows = (" & ".join(row) + end for row in zip(*cells, strict=True))
    lines = [rf"\begin{{tabular}}{{{''.join(kinds)}}}", r"\toprule", heading, r"\midrule", *rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _typeset(cell: Cell, wraps: bool) -> str:
    text = plain(shown(cell))
    words = (map(latex, _pieces(word) if wraps else [word]) for word in text.split(" "))
    text = " ".join(r"\allowbreak{}".join(pieces) for pieces in words)
    return rf"\textbf{{{text}}}" if isinstance(cell, Number) and cell.strong else text
