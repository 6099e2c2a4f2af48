"""The layouts in which programs and data sets write their tables of positions."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Entry(NamedTuple):
    """A column, by its heading or its number from 1, and what it holds. The unit may be empty."""

    role: str
    unit: str
    column: str


@dataclass(frozen=True)
class Dialect:
    """One layout.

    Attributes
    ----------
    columns
        Words of the form ``role_unit=column|column``, the best first. Besides time, id, x and y,
        a role may be ``date`` (of a clock time), ``recording`` (must not change), ``speed``
        (confirms a guess), ``width`` and ``height`` (of a box with x and y at its corner), or
        ``lane``, ``edge``, ``type``, ``tag`` and ``length`` (tell who is no vehicle).
    marks
        The headings that tell this layout, all of which must be there.
    shape
        For a table without a header, a pattern for the letters of ``guessing.shape``.
    sumo
        Every vehicle on the road is in every step, and persons are among the rows.
    drone
        Files beside the table give the frame rate and the class of each track.
    gps
        Receivers repeat a second, and write 0, 0 when they have no signal.
    advice
        What to do when the layout is recognised but lacks a column.
    """

    name: str
    columns: str
    marks: str = ""
    shape: str = ""
    sumo: bool = False
    drone: bool = False
    gps: bool = False
    advice: str = "Add what is missing"

    @cached_property
    def entries(self) -> list[Entry]:
        words = (word.split("=") for word in self.columns.split())
        return [
            Entry(*name.partition("_")[::2], column)
            for name, columns in words
            for column in columns.split("|")
        ]


_TIME = "time|t|timestamp|datetime|sim_time|simulation_time|gps_time|timestep_time|timestep"
_ID = (
    "vehicle_id|veh_id|car_id|taxi_id|track_id|vehicle_name|vehicle|veh|car|taxi|"
    "node_id|object_id|agent_id|id"
)
_X, _Y = (f"{a}|vehicle_{a}|pos_{a}|{a}_pos|position_{a}" for a in "xy")
_LON, _LAT = "longitude|lon|long|lng", "latitude|lat"
_SUMO = " ".join(
    f"{role}=vehicle_{role}|person_{role}|container_{role}|{role}"
    for role in ("id", "x", "y", "lane", "edge", "type", "tag")
)
_FRONT = "CoordFront{0}|KoordVorn{0}|CoordRear{0}|KoordHint{0}"

_WHEN_AND_WHO = f"time={_TIME} id={_ID} date=date type=class|agent_type|type tag=tag"
_POINT = "geometry|wkt|point|position"

PLAIN = Dialect(
    "a table",
    f"{_WHEN_AND_WHO} x={_X}|easting y={_Y}|northing x_deg={_LON} y_deg={_LAT}",
    f"{_TIME} {_ID} {_X}|easting|{_LON}",
)
WITH_HEADER = (
    # SUMO names the columns after the first row, which may be a person's.
    Dialect(
        "SUMO's table",
        f"time=timestep_time {_SUMO}",
        "timestep_time vehicle_x|person_x|container_x",
        sumo=True,
    ),
    Dialect("SUMO's table", f"time=time {_SUMO}", "time id x y pos lane edge", sumo=True),
    PLAIN,
    Dialect("a table", f"{_WHEN_AND_WHO} x={_POINT} y={_POINT}", f"{_TIME} {_ID} {_POINT}"),
    Dialect(
        "NGSIM",
        "time_ms=Global_Time time_10fps=Frame_ID id=Vehicle_ID "
        "x_ft=Local_X|Global_X y_ft=Local_Y|Global_Y recording=Location",
        "Vehicle_ID Global_Time|Frame_ID Local_X|Global_X",
    ),
    Dialect(
        "highD",
        "time_25fps=frame id=id x_m=x y_m=y width=width height=height",
        "frame id x y xVelocity|laneId",
        drone=True,
    ),
    Dialect(
        "inD, rounD or exiD",
        "time_25fps=frame id=trackId x_m=xCenter y_m=yCenter length=length type=class "
        "recording=recordingId",
        "frame trackId xCenter",
        drone=True,
    ),
    Dialect(
        "VISSIM's vehicle record",
        f"time=SimSec|SimSek|SimTmOD id=No|Nr x_m={_FRONT.format('X')}|{_FRONT.format('')} "
        f"y_m={_FRONT.format('Y')}|{_FRONT.format('')} recording=SimRun|SimLauf",
        "SimSec|SimSek|SimTmOD No|Nr",
        advice="Record the attribute CoordFront in VISSIM",
    ),
    # Its columns x and y are along and across a link.
    Dialect(
        "VISSIM 5's vehicle record",
        "time=t id=VehNr|FzNr x_m=WorldX|WeltX|RWorldX y_m=WorldY|WeltY|RWorldY",
        "t VehNr|FzNr",
        advice="Record the world coordinates in VISSIM",
    ),
)

_N = "[iwfe]"  # any number
WITHOUT_HEADER = (
    Dialect(
        "NGSIM",
        "time_ms=4 id=1 x_ft=5|7 y_ft=6|8",
        shape=f"[iw]{{3}}[iwe]{_N}{{10}}(.{{4}}|.{{10,11}})",
    ),
    Dialect(
        "SUMO's table",
        "time=1 id=2 x=3 y=4 type=6 lane=9 edge=10",
        shape=f"[iwfd].{_N}{{3}}t{_N}{{2}}[t-].{_N}t?",
        sumo=True,
    ),
    Dialect("Rome's taxis", "id=1 time=2 y_deg=3 x_deg=3", shape="[iwt]dp", gps=True),
    Dialect("T-Drive", "id=1 time=2 x_deg=3 y_deg=4", shape=f"[iwt]d{_N}{_N}", gps=True),
    Dialect("T-Drive", "id=1 date=2 time=3 x_deg=4 y_deg=5", shape="[iwt]td[wf]{2}", gps=True),
    Dialect("a table", "id=1 time=2 y_deg=3 x_deg=4", shape=f"[iwt]d{_N}{_N}", gps=True),
    Dialect("a San Francisco taxi", "y_deg=1 x_deg=2 time=4", shape="[wf]{2}[iw]e"),
    Dialect(
        "San Francisco's taxis", "id=1 y_deg=2 x_deg=3 time=5", shape="[iwt][wf]{2}[iw]e", gps=True
    ),
    Dialect(
        "San Francisco's taxis", "y_deg=1 x_deg=2 time=4 id=5", shape="[wf]{2}[iw]e[iwt]", gps=True
    ),
    # An id is written like 1.0 only where every number is.
    Dialect(
        "WiLabV2Xsim's layout",
        "time=1 id=2 x=3 y=4 speed=5",
        shape=f"[iwfed][it]{_N}{{2,3}}|[wfe]w[wf]{{2,3}}",
    ),
    Dialect(
        "a table",
        "id=1 time=2 x=3 y=4 speed=5",
        shape=f"[it][iwfed]{_N}{{2,3}}|w[wfe][wf]{{2,3}}",
    ),
)
