"""Headings with their units, and the user's ``--columns``."""

import re
from collections.abc import Iterator, Sequence

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import key, natural, quote, tidy
from v2vmatch.instances.roads.traces.dialects import PLAIN, Entry

ROLES = ("time", "id", "x", "y")
# For each unit: its name in a note, its size in seconds or metres, and its spellings.
_TIMES = {
    "seconds": (1.0, "s sec"),
    "milliseconds": (1e-3, "ms msec"),
    "microseconds": (1e-6, "us μs"),
    "nanoseconds": (1e-9, "ns"),
    "minutes": (60.0, "min"),
    "days": (86400.0, "days"),
}
_PLACES = {
    "metres": (1.0, "m meters"),
    "kilometres": (1e3, "km"),
    "centimetres": (0.01, "cm"),
    "feet": (0.3048, "ft"),
    "degrees": (1.0, "deg °"),
}
_UNITS = {
    role: {
        spelling: (name, size)
        for name, (size, spellings) in units.items()
        for spelling in (*spellings.split(), name)
    }
    for role, units in (("time", _TIMES), ("x", _PLACES), ("y", _PLACES))
}
_RATE = r"([1-9][0-9]{0,5}(?:\.[0-9]{1,20})?) ?(?:fps|hz)"
_WRITTEN_APART = re.compile(rf"[(\[] ?([^(\[]*?) ?[)\]]$|[_ ]({_RATE})$")
_VISSIM_TABLE = re.compile(r"^\$(?!pedestrian|fu(ss|ß)g)\w+:")  # before the first heading
_EXAMPLE = "Write it as in --columns time=1,id=2,x=3,y=4, with headings or numbers from 1."


def unit_named(role: str, spelling: str) -> tuple[str, float] | None:
    """A unit's name, and its size in seconds or metres. None if the role has no such unit."""
    if role == "time" and (rate := re.fullmatch(_RATE, spelling)):
        return f"frames at {float(rate[1]):g} a second", 1 / float(rate[1])
    return _UNITS.get(role, {}).get(spelling)


def unit_choices(role: str) -> str:
    """The units of a role, for a message."""
    units = _TIMES if role == "time" else _PLACES
    return ", ".join(spellings.split()[0] for _, spellings in units.values())


class Headings:
    """The cells of a header, to be looked up whatever their case, punctuation and unit."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = cells
        self._found: dict[tuple[str, str], list[tuple[int, str]]] = {}
        for index, cell in enumerate(cells[:256]):
            for name, role, unit in _readings(cell):
                self._found.setdefault((name, role), []).append((index, unit))

    def find(self, heading: str, role: str = "") -> list[tuple[int, str]]:
        """Index and unit of each column with this heading. The role tells which units there are."""
        name = key(heading)
        attached = self._found.get((name, role), []) if role else []
        return [*self._found.get((name, ""), []), *attached]

    def has(self, marks: str) -> bool:
        """Whether there is a heading for each word such as ``Local_X|Global_X``."""
        return all(
            any(self.find(h, "time") or self.find(h, "x") for h in word.split("|"))
            for word in marks.split()
        )


def _readings(cell: str) -> Iterator[tuple[str, str, str]]:
    """Each way to take a heading apart: the name, the role that its unit needs, and the unit."""
    text = _VISSIM_TABLE.sub("", tidy(cell[:200]).casefold())
    if not (name := key(text)) or name.isdigit():
        return
    yield name, "", ""
    if apart := _WRITTEN_APART.search(text):
        yield key(text[: apart.start()]), "", apart[1] or apart[2] or ""
        return
    for role, units in _UNITS.items():
        yield from ((name.removesuffix(u), role, u) for u in units if name.endswith(u))


def parse_columns(text: str | None) -> list[Entry]:
    """The entries of ``--columns``. A name without ``=`` stands for the column at its place."""
    entries: list[Entry] = []
    for place, part in enumerate(re.split("[,;]", text or ""), start=1):
        name, equals, column = map(str.strip, part.partition("="))
        entry = _entry(name, column if equals else str(place))
        if equals and (entry is None or not column):
            raise InputError(f"--columns: {quote(part)} names no time, id or position. {_EXAMPLE}")
        if entry is not None and any(entry.role == other.role for other in entries):
            raise InputError(f"--columns: two columns are named as {entry.role}. Keep one.")
        entries.extend([entry] if entry else [])
    if text is not None and not entries:
        raise InputError(f"--columns: {quote(text)} names no time, id or position. {_EXAMPLE}")
    return entries


def _entry(name: str, column: str) -> Entry | None:
    headings = Headings([name])
    for role, usual, heading in PLAIN.entries:
        for _, unit in headings.find(heading, role) if role in ROLES else ():
            if unit and unit_named(role, unit) is None:
                raise InputError(
                    f"--columns: the unit {quote(unit)} is not known. "
                    f"Use {unit_choices(role)}, or none."
                )
            return Entry(role, unit or usual, column)
    return None


def check_order(text: str, headings: Headings, place: str) -> None:
    """Refuse ``time,id,x,y`` for a header in another order: places or headings may be meant."""
    for index, part in enumerate(re.split("[,;]", text)):
        found = [] if "=" in part or not _entry(part, "") else headings.find(part)
        if found and index not in dict(found):
            raise InputError(
                f"{place}: --columns has {quote(part)} in place {index + 1}, but the header has "
                f"it in place {found[0][0] + 1}. {_EXAMPLE}"
            )


def locate(entry: Entry, headings: Headings) -> list[tuple[int, str]]:
    """Index and own unit of each column that an entry may mean."""
    if (number := natural(entry.column)) is None:
        return headings.find(entry.column, entry.role)
    if not 1 <= number <= len(headings.cells):
        return []
    return [(number - 1, "")]


def unit_in(heading: str, role: str) -> str:
    """The unit that any heading ends in, as in ``Zeit (ms)`` or ``east_km``."""
    last = re.split(r"[\s_(\[]+", heading.casefold().strip(" )]"))
    return last[-1] if len(last) > 1 and unit_named(role, last[-1]) else ""


def spelt(entries: Sequence[Entry]) -> str:
    """The flag that gives these entries, in a form that needs no quotes in a shell."""
    names = {("x", "deg"): "lon", ("y", "deg"): "lat"}
    return "--columns " + ",".join(
        f"{names.get((role, unit)) or f'{role}_{unit}'.rstrip('_').replace(' ', '')}={column}"
        for role, unit, column in entries
    )
