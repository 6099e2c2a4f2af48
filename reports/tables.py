"""A table's cells as readers see them, and the table as CSV."""

import csv
import io

from v2vmatch.reports.document import Cell, Number, Span, Table, plain
from v2vmatch.reports.text import spreadsheet


def shown(cell: Cell) -> Span:
    """What a reader sees in a cell."""
    if cell is None:
        return "–"
    if isinstance(cell, int | float):
        return Number(f"{cell:,}" if isinstance(cell, int) else f"{cell:.4g}", cell)
    return cell


def numeric_columns(table: Table) -> list[bool]:
    """For each column, whether it holds numbers, or nothing but their absence."""
    return [
        any(isinstance(row[column], int | float | Number) for row in table.rows)
        or all(row[column] is None for row in table.rows)
        for column in range(len(table.columns))
    ]


def as_csv(table: Table) -> str:
    """The table with its numbers unformatted: times in seconds, shares as fractions."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(spreadsheet, table.columns))
    writer.writerows(map(_stored, row) for row in table.rows)
    return text.getvalue()


def _stored(cell: Cell) -> str:
    span = "" if cell is None else shown(cell)
    if isinstance(span, Number) and span.value is not None:
        return str(span.value) if isinstance(span.value, int) else f"{span.value:.10g}"
    return spreadsheet(plain(span))
