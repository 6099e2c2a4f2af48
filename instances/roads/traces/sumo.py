"""SUMO's floating-car XML, read a block at a time."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler, LexicalHandler, property_lexical_handler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import quote, tidy
from v2vmatch.instances.roads.snapshot import check_crowd
from v2vmatch.instances.roads.traces.positions import (
    LATEST,
    LONGEST_SEGMENT,
    CutOff,
    Position,
    Segment,
    Trace,
    Unit,
    clock_seconds,
)

# SUMO copies its options into the opening comment, or with --write-metadata into elements.
# This one asks for degrees.
_GEO, _TRUE = "fcd-output.geo", ("true", "1", "yes", "on", "t", "x")
_GEO_IN_COMMENT = re.compile(rf"""<{re.escape(_GEO)}\s+value=["'](\w+)["']""")


@dataclass(frozen=True)
class _Step:
    time: float
    unit: Unit
    positions: dict[str, tuple[Position, int]] = field(default_factory=dict)


def sumo_segments(trace: Trace, blocks: Iterable[bytes]) -> Iterator[Segment]:
    """Each vehicle's segments from step to step. One that misses a step is off the road."""
    step = _Step(-math.inf, "unknown")
    for following in _steps(trace, blocks):
        yield from _segments(
            step, following.positions if following.time - step.time <= LONGEST_SEGMENT else {}
        )
        step = following
    yield from _segments(step, {})


def _segments(step: _Step, following: dict[str, tuple[Position, int]]) -> Iterator[Segment]:
    for vehicle, (position, line) in step.positions.items():
        yield Segment(
            vehicle, position, following.get(vehicle, (position, line))[0], line, step.unit
        )


def _steps(trace: Trace, blocks: Iterable[bytes]) -> Iterator[_Step]:
    reader = _Reader(trace)
    for block in blocks:
        reader.feed(block)
        yield from reader.take()
    reader.finish()
    yield from reader.take()


class _Reader(ContentHandler, LexicalHandler):
    """Collects the steps that the blocks so far have completed."""

    def __init__(self, trace: Trace) -> None:
        super().__init__()
        self._trace, self._parser = trace, create_parser()
        self._parser.setContentHandler(self)
        self._parser.setProperty(property_lexical_handler, self)
        self._complete: list[_Step] = []
        self._step: _Step | None = None
        self._unit: Unit = trace.unit or "unknown"
        self._rooted, self._time = False, -math.inf

    def feed(self, block: bytes) -> None:
        try:
            self._parser.feed(block)
        except InputError:
            raise
        except SAXParseException as error:
            raise self._fault(
                f"this is not valid XML ({error.getMessage()}). Export the trace again."
            ) from None
        except DefusedXmlException:
            raise self._fault("XML entities are not read. Remove the DOCTYPE.") from None
        except (LookupError, ValueError):
            raise self._fault("this encoding is not read. Save the file as UTF-8.") from None

    def finish(self) -> None:
        try:
            self._parser.close()
        except SAXParseException:
            raise CutOff(str(self._fault("the XML is cut off. Let SUMO finish."))) from None

    def take(self) -> list[_Step]:
        steps, self._complete = self._complete, []
        return steps

    def comment(self, content: str) -> None:
        if option := _GEO_IN_COMMENT.search(content):
            self._take_geo(option[1])

    def _take_geo(self, value: str) -> None:
        if self._unit == "unknown" and value.lower() in _TRUE:
            self._unit = "geo"

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        if not self._rooted and name != "fcd-export":
            raise self._fault(
                f"this is {quote(name)}, not floating-car data. Write it with sumo --fcd-output."
            )
        if name == "timestep" and self._time == -math.inf:
            unit = {"unknown": "metres", "geo": "the unit named below"}.get(self._unit, self._unit)
            self._trace.notes.append(
                "Read as SUMO's floating-car XML: time from each timestep in seconds, id from each "
                f"vehicle, position in {unit} from its x and y."
            )
        self._rooted = True
        if name == "timestep":
            self._open_step(attrs)
        elif name == "vehicle":
            self._add_vehicle(attrs)
        elif name == _GEO:
            self._take_geo(attrs.get("value", ""))

    def endElement(self, name: str) -> None:
        if name == "timestep" and self._step is not None:
            self._complete.append(self._step)
            self._step = None

    def _open_step(self, attrs: AttributesImpl) -> None:
        if self._step is not None:
            raise self._fault("a timestep opens inside another. Close the one before.")
        text = self._text(attrs, "time")
        time = clock_seconds(text) if ":" in text else None
        time = self._number(attrs, "time") if time is None else time
        if abs(time) >= LATEST:
            raise self._fault(f"time {quote(text)} is too large. Give seconds.")
        if time <= self._time:
            raise self._fault(f"time {quote(text)} is not after the step before. Sort the steps.")
        self._step, self._time = _Step(time, self._unit), time

    def _add_vehicle(self, attrs: AttributesImpl) -> None:
        if self._step is None:
            raise self._fault("a vehicle stands outside any timestep. Move it into one.")
        vehicle, positions = tidy(self._text(attrs, "id")), self._step.positions
        if vehicle in positions:
            raise self._fault(f"vehicle {quote(vehicle)} is in this timestep twice. Keep one.")
        position = Position(self._time, self._number(attrs, "x"), self._number(attrs, "y"))
        positions[vehicle] = position, self._parser.getLineNumber()
        check_crowd(len(positions), str(self._trace.path))

    def _text(self, attrs: AttributesImpl, name: str) -> str:
        if text := attrs.get(name, "").strip():
            return text
        raise self._fault(f'the attribute "{name}" is missing or empty. Fill it in.')

    def _number(self, attrs: AttributesImpl, name: str) -> float:
        text = self._text(attrs, name)
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self._fault(f"{name} is {quote(text)}. Give a finite number, such as 12.5.")
        return number

    def _fault(self, text: str) -> InputError:
        return InputError(f"{self._trace.path}, line {self._parser.getLineNumber()}: {text}")
