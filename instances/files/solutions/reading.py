"""Reading a solution: ours, or three columns from anyone's scheduler."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.check.objective import OBJECTIVES
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import AXES
from v2vmatch.instances import limits
from v2vmatch.instances.files import stored
from v2vmatch.instances.files.encoding import find_encoding
from v2vmatch.instances.files.names import SPELLINGS, key, quote, unguard, whole
from v2vmatch.instances.files.numerals import is_number
from v2vmatch.instances.files.options import ReadOptions
from v2vmatch.instances.files.solutions.certificates import read_certificate
from v2vmatch.instances.files.solutions.lookup import COUNTED_FROM, Entry, Lookup, resolve
from v2vmatch.instances.files.solutions.solution import NEWEST_FORMAT, Solution
from v2vmatch.instances.files.solutions.trees import vehicle_labels
from v2vmatch.instances.files.source import PathLike, Source, opened
from v2vmatch.instances.files.tables import headings, workbook
from v2vmatch.instances.files.tables.delimited import text_table
from v2vmatch.instances.files.tables.headings import Header
from v2vmatch.instances.files.tables.table import Record, Table, filled
from v2vmatch.instances.files.tables.table_stream import best_table

_SPELLINGS = {axis: SPELLINGS[axis] for axis in AXES[:3]} | {"weight": ("weight",)}
_WORDS = {
    "status": ("optimal", "feasible", "infeasible", "timeout", "error", "bound"),
    "proof": ("certificate", "rounding", "search", "bound", "none"),
    "criterion": tuple(OBJECTIVES),
}


def read_solution(
    path: PathLike, instance: Instance, encoding: str | None = None
) -> tuple[Solution, list[str]]:
    """The file's claims about the instance, and notes on what was assumed."""
    with opened(path) as source:
        limits.check_bytes(source.name, source.size, limits.MAX_DOCUMENT_BYTES)
        if workbook.is_workbook(source):
            with workbook.sheets(source, None) as sheets:
                return _from_tables(source, sheets, instance), source.notes
        if source.start.startswith((b"\x93NUMPY", b"MATLAB", *workbook.ZIP)):
            raise InputError(
                f"{source.name}: a solution is not read from an array file. Give the instance "
                "first, and the solution as JSON, or as a table vehicle,subframe,subchannel."
            )
        encoding = find_encoding(source, encoding)
        if stored.is_json(source, encoding):
            return _from_json(source, stored.load_json(source, encoding), instance), source.notes
        return _from_tables(
            source, {"": text_table(source, encoding, None)}, instance
        ), source.notes


def read_frame(frame: Any, instance: Instance) -> tuple[Allocation, list[str]]:
    """The allocation in a data frame, and what was assumed that its owner may not expect."""
    from v2vmatch.instances.files.tables.frames import NAME, frame_table

    notes: list[str] = []
    if (table := frame_table(frame, ReadOptions(), [])) is None:
        return resolve(instance, [], None)[0], notes
    cells = table.head[0].cells
    header = Header(table.header_rows, cells, dict(headings.known_columns(cells, _SPELLINGS)))
    headings.check_columns(NAME, header, _SPELLINGS, AXES[: 3 if instance.subchannels > 1 else 2])
    entries = [entry._replace(weight=None) for entry in _entries(table, header)]
    allocation, faults = resolve(instance, entries, notes)
    if faults:
        raise InputError(faults[0])
    return allocation, [note for note in notes if note != COUNTED_FROM.format(0)]


def _from_json(source: Source, document: Any, instance: Instance) -> Solution:
    fields = document if isinstance(document, dict) else {"allocation": document}
    claims = _claims(source.name, fields)
    listed = fields.get("allocation") or []
    if not isinstance(listed, list) or not (listed or claims.status):
        swapped = " This is an instance: give the solution second." * ("weights" in fields)
        raise InputError(f'{source.name}: there is no list "allocation".{swapped or " Add it."}')
    entries = [_entry(f"{source.name}, allocation[{n}]", item) for n, item in enumerate(listed)]
    certificate = read_certificate(source.name, instance, fields.get("certificate"))
    solution = _allocated(replace(claims, certificate=certificate), source, entries, instance)
    if (named := fields.get("unserved")) is not None and solution.allocation is not None:
        true = vehicle_labels(instance, solution.allocation.unserved.tolist())
        if not isinstance(named, list) or sorted(map(str, named)) != sorted(map(str, true)):
            fault = 'The list "unserved" does not name the vehicles that the allocation leaves out.'
            return replace(solution, faults=(*solution.faults, fault))
    return solution


def _entry(place: str, item: Any) -> Entry:
    fields = {key(name): value for name, value in item.items()} if isinstance(item, dict) else {}
    if not {"vehicle", "subframe"} <= fields.keys():
        raise InputError(f'{place}: give an object with "vehicle", "subframe" and "subchannel".')
    *cells, shown = ("" if fields.get(a) is None else str(fields[a]) for a in _SPELLINGS)
    number = _as_number(shown)
    usable = _is_finite_float(number) or (type(number) is int and abs(number) < 2**1023)
    return Entry(place, cells, float(number) if usable else None, shown)


def _claims(name: str, fields: Mapping[str, Any]) -> Solution:
    stored.check_format(name, fields.get("format", 1), NEWEST_FORMAT)
    claims: dict[str, Any] = {}
    for field, choices in _WORDS.items():
        if (word := fields.get(field)) is not None:
            claims[field] = {key(choice): choice for choice in choices}.get(key(str(word)))
            if claims[field] is None:
                raise InputError(
                    f'{name}: "{field}" is {quote(word)}. Give one of: {" ".join(choices)}'
                )
    for field in ("objective", "bound"):
        claims[field] = number = _as_number(fields.get(field))
        if not (type(number) in (int, type(None)) or _is_finite_float(number)):
            raise InputError(f'{name}: "{field}" is {quote(number)}. Give a finite number.')
    claims["sense"] = stored.read_sense(name, fields.get("sense"))
    known = {*claims, "format", "instance", "allocation", "certificate", "unserved"}
    others = [field for field, value in fields.items() if field not in known and value is not None]
    claims["unchecked"] = tuple(f"the field {quote(field)}" for field in others)
    digest = fields.get("instance")
    return Solution(digest=None if digest is None else str(digest).strip().lower(), **claims)


def _is_finite_float(number: object) -> bool:
    return isinstance(number, float) and math.isfinite(number)


def _allocated(
    claims: Solution, source: Source, entries: list[Entry], instance: Instance
) -> Solution:
    if not entries:
        return claims
    # A file that names its instance is ours, and counts from 0.
    allocation, faults = resolve(instance, entries, None if claims.digest else source.notes)
    unread = [entry.place for entry in entries if entry.shown and entry.weight is None]
    unchecked = [f"{len(unread)} weight(s) that are no numbers, from {p}" for p in unread[:1]]
    return replace(
        claims,
        allocation=allocation,
        faults=tuple(faults),
        unchecked=(*claims.unchecked, *unchecked),
    )


def _from_tables(source: Source, tables: dict[str, Table], instance: Instance) -> Solution:
    if not tables:
        raise InputError(f"{source.name}: the workbook has no sheet of cells. Add one.")
    table, header = best_table(tables.values(), _SPELLINGS)
    if header is None or len(header.columns) < 2:
        header = _by_position(table, instance)
    required = AXES[: 3 if instance.subchannels > 1 else 2]
    headings.check_columns(table.place(header.line), header, _SPELLINGS, required)
    claims = Solution()
    if "summary" in tables:
        rows = (record.cells for record in tables["summary"].head)
        fields = {key(cells[0]): cells[1].strip() for cells in rows if len(cells) == 2}
        fields.pop("proof", None)  # a workbook holds no certificate to show for it
        claims = _claims(source.name, fields) if "format" in fields else claims
    return _allocated(claims, source, list(_entries(table, header)), instance)


def _as_number(text: Any) -> Any:
    if not isinstance(text, str):
        return text
    try:
        return int(text) if text.lstrip("-").isdigit() else float(text)
    except ValueError:
        return text


def _by_position(table: Table, instance: Instance) -> Header:
    rows = [record for record in table.head if not record.comment]
    width = max((filled(record.cells) for record in rows[len(rows) // 2 :]), default=0)
    if width != 3 and (width, instance.subchannels) != (2, 1):
        raise InputError(
            f"{table.name}: found {width} column(s), and no header that names them. "
            "Give the columns vehicle, subframe, subchannel."
        )
    _refuse_numbered_header(table, rows[0], instance)
    vehicles, subframes = Lookup(instance, "vehicle"), Lookup(instance, "subframe")

    def is_entry(cells: list[str]) -> bool:
        known = vehicles.index(unguard(cells[0].strip())) is not None or is_number(cells[0])
        resource = "".join(cells[1:2]).strip()
        placed = whole(resource) is not None or subframes.index(resource) is not None
        return known or (placed and filled(cells) == width)

    first = next((record for record in rows if is_entry(record.cells)), rows[0])
    names: list[str] = [*AXES[:width]]
    table.note_titles(rows[: rows.index(first)])
    table.notes.append(f"The solution's columns were taken for {', '.join(names)}.")
    return Header(first.line - 1, names, {name: j for j, name in enumerate(names)})


def _refuse_numbered_header(table: Table, first: Record, instance: Instance) -> None:
    """pandas heads unnamed columns 0, 1, 2, which would fail the check as one entry too many."""
    cells = first.cells[not first.cells[0].strip() : filled(first.cells)]
    numbered = [whole(cell.strip()) for cell in cells] == list(range(len(cells)))
    if numbered and sum(1 for _ in table.rows()) == instance.vehicles + 1:
        raise InputError(
            f"{table.place(first.line)}: this row may be a header or one entry too many. "
            "Remove it, or head the columns vehicle, subframe, subchannel."
        )


def _entries(table: Table, header: Header) -> Iterator[Entry]:
    columns = [header.columns.get(axis) for axis in AXES[:3]]
    weight = header.columns.get("weight")
    table.learn_mark(header.line, lambda j: j == weight)
    for record in headings.body(table, headings.past_units(table, header)):
        cells = ["" if j is None else record.cells[j].strip() for j in columns]
        if table.delimiter is not None:
            cells = [unguard(cell) for cell in cells]
        shown = "" if weight is None else record.cells[weight].strip()
        yield Entry(table.place(record.line), cells, _weight(table, record, weight), shown)


def _weight(table: Table, record: Record, column: int | None) -> float | None:
    """A weight that cannot be read is not held against the allocation."""
    try:
        weight = math.nan if column is None else table.number(record, column)
    except InputError:
        return None
    return weight if math.isfinite(weight) else None
