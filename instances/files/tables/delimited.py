"""Text tables: finding the delimiter, and splitting lines by it."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances import limits
from v2vmatch.instances.files.numerals import Numerals, is_number
from v2vmatch.instances.files.source import Source
from v2vmatch.instances.files.tables.table import RawColumns, Record, Table

COMMENT = re.compile(r"(?:#+|%+|//)(?:\s|$)|```")  # "#7" is a name
_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)  # Excel's first line
BULK_BYTES = 2**20  # below this, importing Arrow costs more than it saves
_OTHER_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
_DELIMITERS = "\t;,|"


def lines(source: Source, encoding: str) -> Iterator[str]:
    """The lines, whatever ends them."""
    with source.path.open(encoding=encoding) as file:
        empty = 0
        while line := file.readline(limits.MAX_LINE):
            empty = empty + 1 if line.isspace() else 0
            if empty > limits.MAX_EMPTY_LINES:
                raise InputError(
                    f"{source.name}: more than the limit of {limits.MAX_EMPTY_LINES:,} lines in "
                    "a row are empty. Remove them."
                )
            if len(line) == limits.MAX_LINE:
                raise InputError(
                    f"{source.name}: a line is longer than the limit of {limits.MAX_LINE:,} "
                    "characters. Give a line for each vehicle."
                )
            yield line


def text_table(
    source: Source, encoding: str, decimal: str | None, skip: int = 0, known: str = ""
) -> Table:
    """The table in a text file, whose first ``skip`` lines count as empty.

    ``known`` is the delimiter, if the caller has recognised the header.
    """

    def text() -> Iterator[str]:
        return itertools.chain(["\n"] * skip, itertools.islice(lines(source, encoding), skip, None))

    delimiter = known or _delimiter(_sample(text()))

    def in_bulk(table: Table, after: int, labels: Sequence[int], value: int) -> RawColumns | None:
        from v2vmatch.instances.files.tables.bulk import read_columns

        return read_columns(source.path, encoding, table, after, labels, value)

    return Table(
        source.name,
        source.notes,
        lambda: _records(source.name, text(), delimiter),
        Numerals(decimal, point_is_usual=delimiter != ";"),
        delimiter,
        in_bulk if source.size > BULK_BYTES else None,
    )


def _records(name: str, text: Iterable[str], delimiter: str) -> Iterator[Record]:
    numbered = enumerate(text, start=1)
    for number, line in numbered:
        comment = line[0] in "#%/`" and COMMENT.match(line)
        if comment:
            line = line[comment.end() :].replace('"', "")
        if number == 1 and _HINT.fullmatch(line):
            continue
        if '"' in line:
            cells = _quoted(f"{name}, line {number}", line, numbered, delimiter)
        else:
            cells = line.split() if delimiter == " " else line.rstrip("\n").split(delimiter)
        if cells and (cells[0].strip() or "".join(cells).strip()):
            yield Record(number, cells, bool(comment))


def _quoted(place: str, line: str, rest: Iterator[tuple[int, str]], delimiter: str) -> list[str]:
    def continued() -> Iterator[str]:
        yield " ".join(line.split()) + "\n" if delimiter == " " else line
        for _, further in rest:
            yield further
        raise csv.Error

    try:
        return next(csv.reader(continued(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise InputError(f"{place}: a quotation mark is never closed. Close it.") from None


def _sample(text: Iterator[str]) -> list[str]:
    sample = []
    for line in text:
        if line.strip() and not COMMENT.match(line):
            sample.append(line)
        if len(sample) == 40:
            break
    return sample


def _delimiter(sample: list[str]) -> str:
    """The delimiter that splits most lines, and into the largest share of numbers."""
    if sample and (hint := _HINT.fullmatch(sample[0])):
        return hint[1]
    scores = {d: score for d in _DELIMITERS + " " if (score := _score(sample, d))}
    lower = sample[len(sample) // 2 :]
    only_in_numbers = 2 * sum(bool(_OTHER_COMMA.search(line)) for line in lower) <= len(lower)
    plain = scores.keys() & set("\t;|")
    # Names hold spaces, so white space competes only with what may be a decimal comma.
    if plain or ("," in scores and not only_in_numbers):
        scores.pop(" ", None)
    if plain and only_in_numbers:
        scores.pop(",", None)
    return max(scores, key=scores.__getitem__, default=" ")


def _score(sample: list[str], delimiter: str) -> tuple[float, int] | None:
    rows: list[list[str]] = []
    with suppress(InputError):
        rows.extend(record.cells for record in _records("", sample, delimiter))
    rows = rows[len(rows) // 2 :]  # titles are above
    split = [cells for cells in rows if len(cells) > 1]
    if not split or 2 * len(split) < len(rows):
        return None
    cells = [cell for row in rows for cell in row[:50] if cell.strip()]
    alike = Counter(map(len, split)).most_common(1)[0][1]
    return sum(map(is_number, cells)) / max(len(cells), 1), alike
