"""Which columns of a table hold time, id and position, and in which units.

The user's flags come first, then the file's own units, then what its dialect usually has.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import key, quote
from v2vmatch.instances.files.tables.headings import Header
from v2vmatch.instances.roads.traces import columns
from v2vmatch.instances.roads.traces.columns import ROLES, Headings, locate, spelt, unit_named
from v2vmatch.instances.roads.traces.dialects import PLAIN, WITH_HEADER, Dialect, Entry
from v2vmatch.instances.roads.traces.positions import Trace
from v2vmatch.instances.roads.traces.table_file import TableFile

Choice = tuple[int, str]  # a column's index and unit


@dataclass(frozen=True)
class Layout:
    """How to read a table's rows.

    Attributes
    ----------
    header
        Has a column for each role. If x and y share one, they are in the order of its numbers.
    time_unit, unit
        Of the time and of the position. Empty if nobody has said.
    named
        What the user's ``--columns`` says.
    """

    file: TableFile
    dialect: Dialect
    header: Header
    time_unit: str
    unit: str
    named: Sequence[Entry]

    def is_named(self, role: str) -> bool:
        return any(entry.role == role for entry in self.named)

    def names_unit(self, role: str) -> bool:
        return any(entry.role == role and entry.unit for entry in self.named)

    def flag(self, role: str = "", unit: str = "") -> str:
        """The ``--columns`` that gives this layout, but with another unit for one role."""
        units = {"time": self.time_unit, "x": self.unit, "y": self.unit, role: unit}
        return spelt([
            Entry(name, units.get(name, ""), str(index + 1))
            for name, index in self.header.columns.items()
            if name in ROLES and (name == role or self.is_named(name) or not self.file.headed)
        ])  # fmt: skip


def layout_by_headings(file: TableFile, trace: Trace, named: Sequence[Entry]) -> Layout:
    """The layout of a table with a header."""
    headings, place = Headings(file.cells), file.table.place(file.after)
    columns.check_order(trace.columns or "", headings, place)
    dialect = next((d for d in WITH_HEADER if headings.has(d.marks)), PLAIN)
    layout = layout_in(dialect, file, trace, named)
    found = layout.header.columns
    if missing := [role for role in ROLES if role not in found]:
        raise InputError(f"{place}: {_lack(layout, missing, headings)}")
    for role in (role for role in ROLES if not layout.is_named(role)):
        heading = file.cells[found[role]]
        if sum(key(cell) == key(heading) for cell in file.cells) > 1:
            raise InputError(
                f"{place}: two columns are named {quote(heading)}. "
                f"Keep one, or take the first with {layout.flag(role)}"
            )
    return layout


def _lack(layout: Layout, missing: Sequence[str], headings: Headings) -> str:
    """What is missing, and how to name it."""
    shown = ", ".join(quote(cell) for cell in headings.cells[:8])
    lacking = "x and y, nor longitude and latitude," if {"x", "y"} & {*missing} else ""
    start = f"there are no columns {lacking}" if lacking else f'there is no column "{missing[0]}"'
    blanks = [Entry(role, "", "COLUMN") for role in missing]
    frames = headings.find("frame") or headings.find("frame_id")
    if frames and missing == ["time"]:
        flag = spelt([*layout.named, Entry("time", "25fps", str(frames[0][0] + 1))])
        return f"{start}, and frames need a rate. For 25 a second, pass {flag}"
    return (
        f"{start} among {shown}. {layout.dialect.advice}, or put in a heading or a number from 1 "
        f"for each COLUMN of {spelt([*layout.named, *blanks])}"
    )


def layout_in(dialect: Dialect, file: TableFile, trace: Trace, named: Sequence[Entry]) -> Layout:
    """The user's columns, and the dialect's for the other roles. Some may be missing."""
    headings = Headings(file.cells)
    usual: dict[str, list[Choice]] = {}
    for entry in dialect.entries:
        for index, own in locate(entry, headings):
            unit = own or file.units.get(index) or entry.unit
            usual.setdefault(entry.role, []).append((index, unit))
    chosen = _named(file, headings, named, usual)
    taken = {index for index, _ in chosen.values()}
    free = {
        role: [c for c in choices if c[0] not in taken]
        for role, choices in usual.items()
        if role not in chosen
    }
    # x and y go as a pair: a lone x does not go with a latitude.
    plane = all(any(not _is_degrees(unit) for _, unit in usual.get(axis, ())) for axis in "xy")
    degrees = trace.unit == "degrees" or not plane
    for role, choices in free.items():
        if role in ("x", "y"):
            choices.sort(key=lambda choice: _is_degrees(choice[1]) != degrees)
        if choices:
            chosen[role] = choices[0]
    if {"time", "id", "x"} <= chosen.keys() and not dialect.sumo:
        chosen |= _telling_apart(file, chosen, free)
    header = Header(file.after, file.cells, {role: index for role, (index, _) in chosen.items()})
    time_unit, unit = _units(file, chosen, trace, named)
    return Layout(file, dialect, header, time_unit, unit, named)


def _is_degrees(unit: str) -> bool:
    return unit_named("x", unit) == unit_named("x", "deg")


def _named(
    file: TableFile, headings: Headings, named: Sequence[Entry], usual: dict[str, list[Choice]]
) -> dict[str, Choice]:
    chosen: dict[str, Choice] = {}
    last = len(file.cells) - 1
    for entry in named:
        found = locate(entry, headings)
        if entry.column == str(last + 2) and last in [chosen.get(a, (-1, ""))[0] for a in "xy"]:
            found = [(last, "")]  # "lat,lon" for one cell that holds both
        if len(found) != 1:
            raise InputError(
                f"{file.table.name}: --columns names {quote(entry.column)}, and "
                f"{'several columns are' if found else 'no column is'} called so. "
                f"Give a number from 1 to {last + 1}."
            )
        index = found[0][0]
        shared = [role for role, choice in chosen.items() if choice[0] == index]
        if shared and {entry.role, *shared} != {"x", "y"}:
            raise InputError(
                f"--columns: column {index + 1} is both {shared[0]} and {entry.role}. Move one."
            )
        own = columns.unit_in(file.cells[index], entry.role) or file.units.get(index)
        known = dict(usual.get(entry.role, ())).get(index, "")
        chosen[entry.role] = index, entry.unit or own or known
    return chosen


def _telling_apart(
    file: TableFile, chosen: dict[str, Choice], free: dict[str, list[Choice]]
) -> dict[str, Choice]:
    """The id that recurs, and never twice at one time. So it is no row number and no class.

    Frames stand in for a time that a spreadsheet has rounded to 1.11885E+12.
    """
    frames = [choice for choice in free.get("time", ()) if choice[1].endswith("fps")]
    pairs = [(t, i) for t in (chosen["time"], *frames) for i in free.get("id") or [chosen["id"]]]

    def merit(pair: tuple[Choice, Choice]) -> tuple[bool, bool]:
        wanted = (pair[0][0], pair[1][0], chosen["x"][0], chosen.get("y", chosen["x"])[0])
        full = (r.cells for r in file.sample if len(r.cells) > max(wanted))
        rows = {tuple(cells[j] for j in wanted) for cells in full if cells[wanted[1]].strip()}
        return 0 < len(rows) == len({r[:2] for r in rows}), len({r[1] for r in rows}) < len(rows)

    return dict(zip(("time", "id"), max(pairs, key=merit), strict=True))


def _units(
    file: TableFile, chosen: dict[str, Choice], trace: Trace, named: Sequence[Entry]
) -> tuple[str, str]:
    units = {role: chosen.get(role, (0, ""))[1] for role in ("time", "x", "y")}
    stated = {e.unit for e in named if e.role in ("x", "y") and e.unit}
    if trace.unit is not None:
        units["x"] = units["y"] = "deg" if trace.unit == "degrees" else "m"
        if any(unit_named("x", u) != unit_named("x", units["x"]) for u in stated - {"deg"}):
            raise InputError("--columns and --coordinates give two units. Leave out --coordinates.")
    elif len(stated) == 1:
        units["x"] = units["y"] = stated.pop()
    for role, unit in units.items():
        if unit and unit_named(role, unit) is None:
            index = chosen[role][0]
            raise InputError(
                f"{file.table.place(file.after, index, file.cells[index])}: the unit "
                f"{quote(unit)} is not known. Use {columns.unit_choices(role)}, or none."
            )
    x, y = (unit_named("x", units[role] or "m") for role in "xy")
    if x != y and {"x", "y"} <= chosen.keys():
        raise InputError(
            f"{file.table.place(file.after)}: x and y differ in their units. Give both one."
        )
    return units["time"], units["x"] or units["y"]
