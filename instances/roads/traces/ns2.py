"""The mobility files of ns-2 and ns-3. They hold orders to move, which are carried out here."""

import itertools
import math
import re
import sqlite3
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances import limits
from v2vmatch.instances.files.encoding import find_encoding
from v2vmatch.instances.files.names import quote, tidy
from v2vmatch.instances.files.source import Source
from v2vmatch.instances.files.tables.delimited import lines
from v2vmatch.instances.roads.snapshot import check_crowd
from v2vmatch.instances.roads.traces.positions import Position, Segment, Trace, check_size
from v2vmatch.instances.roads.traces.tracks import Gaps, Tracks, scratch

LONGEST_RUN = 7 * 86400.0  # s: three short lines could otherwise ask for years of periods
MOVEMENT = re.compile(r"\$\S{1,200}\s+(?:setdest|set\s+[XY]_)\s")
_NUMBER = r"([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?)"
_ORDER = re.compile(
    rf"""(?:\$\w+ at {_NUMBER} ["{{] ?)?\\?\$\w+\(([^$()]+)\) """
    rf"""(?:setdest {_NUMBER} {_NUMBER} {_NUMBER}|set ([XY])_ {_NUMBER})"""
    r""" ?["}]?(?: ?;)?(?: ?#.*)?"""
)
_JUMP = 1e-6  # s that a jump takes, since a node has one position at a time
_LANE_CHANGE = 4.0  # m, which SUMO covers in no time
_BEFORE_THE_RUN = -1.0


class _Order(NamedTuple):
    """A destination and a speed, or without a speed one coordinate to jump to."""

    node: str
    time: float
    line: int
    x: float | None
    y: float | None
    speed: float | None


def ns2_segments(source: Source, trace: Trace) -> Iterator[Segment]:
    """Each node's segments, in the order of time."""
    check_size(source.name, source.size, limits.MAX_BYTES)
    encoding = find_encoding(source, trace.encoding)
    with scratch(source.name) as database:
        database.execute("CREATE TABLE orders (node TEXT, time, line, x, y, speed)")
        orders = _orders(source.name, lines(source, encoding))
        database.executemany("INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?)", orders)
        tracks, start = Tracks(database), "Read as ns-2 movements"
        taken = f"time in seconds, id from the node, position in {trace.unit or 'metres'}"
        if _starts_like_sumo(_stored(database, "line")) and _moves_like_sumo(database):
            for node, time, line, x, y, speed in _stored(database, "line"):
                if x is not None and y is not None and speed is not None:
                    tracks.add(node, Position(time, x, y), line)
            trace.notes.append(
                f"{start} from SUMO's traceExporter: {taken}. As in SUMO, a vehicle is at each "
                "setdest at its time, and on the road from its first to its last."
            )
            yield from tracks.segments(Gaps.ANY_STEP, trace.unit or "unknown")
        else:
            end = _carry_out(source.name, _stored(database, "node, time, line"), tracks)
            trace.notes.append(
                f"{start}: {taken}. All nodes stay on the road until the last stops, at {end:g} s."
            )
            yield from tracks.segments(Gaps.NONE, trace.unit or "metres")


def _stored(database: sqlite3.Connection, order: str) -> Iterator[_Order]:
    return map(_Order._make, database.execute(f"SELECT * FROM orders ORDER BY {order}"))


def _orders(name: str, text: Iterable[str]) -> Iterator[_Order]:
    """The lines that move a node. Others, such as those for Z_ or ``$god_``, change nothing."""
    for number, line in enumerate(text, start=1):
        line = " ".join(line[:2000].split())
        if line.startswith("#") or not re.search(r"\bsetdest\b|\bset [XY]_", line):
            continue
        if not (match := _ORDER.fullmatch(line)):
            raise InputError(
                f"{name}, line {number}: Tcl is not run, so this line cannot be read. Give plain "
                'numbers, as in $ns_ at 1.0 "$node_(0) setdest 30.0 4.0 10.0".'
            )
        at, node, x, y, speed, axis, value = match.groups()
        if not 0 <= float(at or 0) <= LONGEST_RUN or float(speed or 0) < 0:
            raise InputError(
                f"{name}, line {number}: times go from 0 to the limit of {LONGEST_RUN:,.0f} s, "
                "and speeds from 0 up. Correct the line."
            )
        if axis:
            x, y = (value, None) if axis == "X" else (None, value)
        time = float(at) if at else _BEFORE_THE_RUN if axis else 0.0
        numbers = (None if cell is None else float(cell) for cell in (x, y, speed))
        yield _Order(tidy(node), time, number, *numbers)


def _starts_like_sumo(orders: Iterable[_Order]) -> bool:
    """Whether times never go back, and each node is placed and at once sent to where it is."""
    placed: list[_Order] = []
    time, nodes = 0.0, 0
    for order in orders:
        if order.time == _BEFORE_THE_RUN and len(placed) < 2:
            placed.append(order)
            continue
        if order.speed is None or order.time < time:
            return False
        if placed:
            here = [(order.node, order.x, None), (order.node, None, order.y)]
            if [(other.node, other.x, other.y) for other in placed] != here:
                return False
            nodes += 1
        placed, time = [], order.time
    return nodes > 0 and not placed


def _moves_like_sumo(database: sqlite3.Connection) -> bool:
    """Whether the destinations, but for a teleport now and then, are one step's drive apart."""
    count = far = 0
    orders = (order for order in _stored(database, "node, time") if order.speed is not None)
    for before, order in itertools.pairwise(orders):
        if before.node == order.node:
            reach = 1.5 * max(before.speed or 0, order.speed or 0) * (order.time - before.time)
            way = math.hypot((order.x or 0) - (before.x or 0), (order.y or 0) - (before.y or 0))
            count, far = count + 1, far + (way > reach + _LANE_CHANGE)
    return 10 * far <= count


def _carry_out(name: str, orders: Iterable[_Order], tracks: Tracks) -> float:
    """Keep every node's turning points, and return the time at which the last one stops."""
    last: dict[str, tuple[Position, int]] = {}
    for node, own in itertools.groupby(orders, key=lambda order: order.node):
        for position, line in _turning_points(name, own):
            if node in last and last[node][0].time < position.time:
                tracks.add(node, *last[node])
            last[node] = position, line
        check_crowd(len(last), name)
    end = max((position.time for position, _ in last.values()), default=0.0)
    for node, (position, line) in last.items():
        if position.time > LONGEST_RUN:
            raise InputError(
                f"{name}, line {line}: node {quote(node)} arrives after the limit of "
                f"{LONGEST_RUN:,.0f} s. Give it a higher speed, or remove the line."
            )
        tracks.add(node, position, line)
        tracks.add(node, position._replace(time=end), line)
    return end


def _turning_points(name: str, orders: Iterable[_Order]) -> Iterator[tuple[Position, int]]:
    """One node's. Of several at one time, the last holds."""
    here = goal = Position(0.0, math.nan, math.nan)
    line, node = 0, ""
    for order in orders:
        time, node = max(order.time, 0.0), order.node
        if _is_placed(here) and time > here.time:
            until = time if order.speed is not None else max(time - _JUMP, here.time)
            if goal.time < until:
                yield goal, line
            here = _on_the_way(here, goal, until)
            yield here, line
        x, y = here.x if order.x is None else order.x, here.y if order.y is None else order.y
        line = order.line
        if order.speed is None:
            here = goal = Position(time, x, y)
        elif not _is_placed(here):
            break
        elif order.speed:
            goal = Position(time + math.dist(here[1:], (x, y)) / order.speed, x, y)
        else:
            goal = here
        if _is_placed(here):
            yield here, line
    if not _is_placed(here):
        raise InputError(
            f"{name}, line {line}: node {quote(node)} has no position to start from. "
            f"Add the lines $node_({node}) set X_ 0 and $node_({node}) set Y_ 0, with its own."
        )
    yield goal, line


def _is_placed(position: Position) -> bool:
    return not math.isnan(position.x + position.y)


def _on_the_way(start: Position, goal: Position, time: float) -> Position:
    done = 1.0 if time >= goal.time else (time - start.time) / (goal.time - start.time)
    return Position(time, start.x + done * (goal.x - start.x), start.y + done * (goal.y - start.y))
