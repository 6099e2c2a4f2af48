"""One road, written as each program or data set writes it."""

import gzip
import io
import itertools
import math
import random

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.traces import ns2, road_users, table_file
from v2vmatch.instances.roads.traces.positions import Trace
from v2vmatch.instances.roads.traces.trace import read_trace


def place(vehicle, time):
    return 40 * vehicle - 20 + 10 * time, 4.0 * vehicle


def written(header, row, rate=1):
    """Vehicles 1 to 3 for 2 s. At 45° north a degree is 78,847 m east and 111,132 m north."""
    lines = [header] if header else []
    for frame, n in itertools.product(range(2 * rate + 1), (1, 2, 3)):
        t = frame / rate
        x, y = place(n, t)
        values = {"t": t, "n": n, "x": x, "y": y, "frame": frame, "row": 3 * frame + n}
        values |= {"xft": x / 0.3048, "yft": y / 0.3048, "ms": 1118846980000 + round(1000 * t)}
        values |= {"lon": 11 + x / 78847, "lat": 45 + y / 111132, "unix": 1213084687 + frame}
        values |= {"date": f"2020-05-04 08:00:0{frame}", "corner": x - n}
        lines.append(row.format(**values, size=2 * n))
    return "\n".join(lines) + "\n"


def assert_is_the_road(road):
    assert list(road) == list(range(21))
    start = road[0]["1"]
    for period, vehicles in road.items():
        assert list(vehicles) == ["1", "2", "3"]
        for name, (x, y) in vehicles.items():
            east, north = place(int(name), period / 10)
            assert math.dist((x - start[0], y - start[1]), (east - 20, north - 4)) < 0.02


def parquet(text):
    names, *rows = (line.split(";") for line in text.splitlines())
    columns = {}
    for name, cells in zip(names, zip(*rows, strict=True), strict=True):
        kind = float if name.endswith(("time", "_x", "_y")) else str
        columns[name] = [kind(cell) if cell else None for cell in cells]
    file = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(columns), file, row_group_size=4)
    return file.getvalue()


def workbook(text):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["About this recording"])
    sheet = book.create_sheet("positions")
    for line in text.splitlines():
        sheet.append([float(cell) for cell in line.split()])
    book.save(file)
    return file.getvalue()


def sumo(kind, names="id x y type lane edge"):
    return ";".join(["timestep_time", *(f"{kind}_{name}" for name in names.split())])


PERSONS_FIRST = written(sumo("person"), "{t};p{n};{x};-9;walker;;ab\n{t};{n};{x};{y};car;ab_1;")
NGSIM = "Vehicle_ID,Frame_ID,Total_Frames,Global_Time,Local_X,Local_Y,Global_X,Global_Y"
NGSIM_TEXT = "  {n}  {frame}  21 {ms}  {xft:.3f}  {yft:.3f} 6451137.641 1873344.962 14.5 4.9 2 "
HIGHD = "frame,id,x,y,width,height,xVelocity,laneId", "{frame},{n},{corner},{y},{size},2,10,2"
IND = "recordingId,trackId,frame,xCenter,yCenter,width,length", "7,{n},{frame},{x},{y},1.8,4.5"
LEGEND = "".join(f'* ATT{j}: Att, An attribute, in inches (1") [in]\n' for j in range(70))
VISSIM = f"$VISION\n* File: C:\\a, b\\road.inpx\n{LEGEND}* SimSec;No;CoordFront\n*\n"
VISSIM_5 = "Vehicle Record\n\nDate: Monday, May 4, 2020\n\nt : Simulation Time [s]\n\n"
WILAB = written("", "{t:.2f}\t{n}\t{x:.2f}\t{y:.2f}\t10.00")
ROME = written("", "{n};{date}.739166+01;POINT({lat} {lon})")
T_DRIVE = written("", "{n},{date},{lon},{lat}")

FORMS = {
    "sumo, persons first": PERSONS_FIRST,
    "sumo, parquet": parquet(PERSONS_FIRST + "3;;;;;;\n"),
    "sumo, commas and gzip": gzip.compress(PERSONS_FIRST.replace(";", ",").encode()),
    "sumo 1.24": written(sumo("vehicle"), "{t};{n};{x};{y};car;ab_1;\n{t};p{n};0;0;;;ab;walker"),
    "sumo, plain headings": written(
        "time;id;x;y;pos;lane;edge", "{t};{n};{x};{y};5;ab_1;\n{t};p{n};0;0;5;;ab"
    ),
    "sumo, no header": written(
        "-1.00;;;;;;;;;;", "{t};{n};{x};{y};90;car;10;5;ab_1;;0\n{t};p{n};0;0;90;w;1;5;;ab;0"
    ),
    "sumo, mesoscopic": written(
        sumo("vehicle"), "{t};{n};{x};{y};car;;ab\n{t};p{n};0;0;DEFAULT_PEDTYPE;;ab"
    ),
    "sumo, mesoscopic with persons first": PERSONS_FIRST.replace("ab_1;", ";ab"),
    "sumo, edges only": written(sumo("vehicle", "id x y edge"), "{t};{n};{x};{y};\n{t};p;0;0;ab"),
    "sumo, xml2csv": written(
        "timestep_time;person_id;person_x;person_y;vehicle_id;vehicle_x;vehicle_y",
        "{t};;;;{n};{x};{y}\n{t};p{n};0;0;;;",
    ),
    "row numbers first": written("id,vehicle_id,time,x,y", "{row},{n},{t},{x},{y}"),
    "row numbers with the better name": written("id,track_id,time,x,y", "{n},{row},{t},{x},{y}"),
    "a class named vehicle": written("vehicle,id,time,x,y", "car,{n},{t},{x},{y}"),
    "an index without a heading": written(",time,id,x,y", "{row},{t},{n},{x},{y}"),
    "a step counter beside the time": written("timestep,time,id,x,y", "{frame},{t},{n},{x},{y}", 5),
    "a lone x beside degrees": written("t,id,x,lat,lon", "{t},{n},0,{lat},{lon}"),
    "pedestrians by class": written("t,id,x,y,class", "{t},{n},{x},{y},car\n{t},p,0,0,Pedestrian"),
    "ngsim": written(NGSIM, "{n},{frame},21,{ms},{xft},{yft},0,0", 10),
    "ngsim, semicolons": written(
        NGSIM, "{n},{frame},21,{ms},{xft:.3f},{yft:.3f},0.5,0", 10
    ).replace(",", ";"),
    "sumo, xml2csv with a long walk first": written(
        "timestep_time;person_id;person_x;person_y;vehicle_id;vehicle_x;vehicle_y"
        + "".join(f"\n{-t};p;0;0;;;" for t in range(1001, 0, -1)),
        "{t};;;;{n};{x};{y}",
    ),
    "ngsim, digits grouped": written(NGSIM, '{n},{frame},21,"{ms:,}",{xft},{yft},0,0', 10),
    "ngsim, times rounded": written(NGSIM, "{n},{frame},21,1.11885E+12,{xft},{yft},0,0", 10),
    "ngsim, global only": written(
        "vehicle_id,frame_id,global_x,global_y", "{n},{frame},{xft},{yft}", 10
    ),
    "ngsim, converted": written(
        "Vehicle_ID,Frame_ID,Local_X (m),Local_Y (m)", "{n},{frame},{x},{y}", 10
    ),
    "ngsim, freeway text": written("", NGSIM_TEXT + "32.8 0.00 2 0 13 0.00 0.00", 10),
    "ngsim, arterial text": written("", NGSIM_TEXT + "32.8 0.0 2 101 208 1 0 2 1 0 0 0.0 0.0", 10),
    "highd": written(*HIGHD, 25),
    "ind": written(IND[0], IND[1] + "\n7,9,{frame},0,0,0,0", 25),
    "exid": written(IND[0] + ",laneletId,offset", IND[1] + ",1500;1501,0.2;3.1", 25),
    "vissim": written(
        VISSIM + "$VEHICLE:SIMSEC;NO;COORDFRONT", "{t:.2f};{n};{x:.3f} {y:.3f} 0.000"
    ),
    "vissim, german": written(
        "$VISION\n$FAHRZEUG:NR;SIMSEK;KOORDVORN", "{n};{t:.0f};{x:.3f} {y:.3f} 0.000"
    ).replace(".", ","),
    "vissim, feet by its legend": written(
        "$VISION\n* COORDFRONTX: Front (x) [ft]\n* COORDFRONTY: Front (y) [ft]\n"
        "$VEHICLE:SIMRUN;SIMSEC;NO;COORDFRONTX;COORDFRONTY",
        "1;{t};{n};{xft};{yft}",
    ).encode("utf-16"),
    "vissim 5": written(
        VISSIM_5 + " VehNr; t; x; y; WorldX; WorldY;", " {n}; {t}; 9; 0.5; {x}; {y};"
    ),
    "vissim 5, german": written("t;WeltX;WeltY;FzNr", "{t};{x};{y};{n}"),
    "wilab": WILAB,
    "wilab, whole numbers": written("", "{t:.0f},{n},{x:.0f},{y:.0f}"),
    "wilab, from numpy": written("# positions", "{t:e} {n} {x:e} {y:e} 3.6e+01", 10),
    "wilab, from pandas": "0,1,2,3,4\n" + WILAB.replace("\t", ","),
    "wilab, under a title": "Bologna A\n\n" + WILAB,
    "wilab, workbook": workbook(WILAB),
    "id before time": written("", "{n} {t} {x} {y}"),
    "id before time, told by the speed": written("", "{n} {t:.0f} {x} {y} 10"),
    "rome": ROME,
    "t-drive": T_DRIVE,
    "t-drive, spaces": T_DRIVE.replace(",", " "),
    "t-drive, faults of the receiver": T_DRIVE
    + "1,2020-05-04 08:00:01,11.0005,45.0001\n2,2020-05-04 08:00:03,0.0,0.0\n",
    "dates beside metres": written("", "{n},{date},{x},{y}"),
    "san francisco, joined": written("", "{n} {lat} {lon} 0 {unix}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_dialect_gives_the_same_road_with_no_flag(read, form):
    assert_is_the_road(read(FORMS[form]))


def test_a_san_francisco_file_is_one_taxi_named_after_it(read):
    road = read("45.001 11.0 0 1213084687\n45.000 11.0 1 1213084677\n", name="new_abc.txt")
    assert road[100]["new_abc"] == pytest.approx((0, 111.13), abs=0.01)


@pytest.mark.parametrize("number", ["{}", "{}:.0f", "{}:.2f"])
@pytest.mark.parametrize("names", ["t n x y", "t n x y row"])
def test_columns_in_any_order_without_a_header_give_the_road_or_an_error(read, names, number):
    orders = list(itertools.permutations(names.split()))
    for order in random.Random(0).sample(orders, 24):
        if order.index("y") < order.index("x"):
            continue  # a mirror image, which no reader can tell
        cells = (name if name in ("n", "row") else number.format(name) for name in order)
        content = written("", " ".join(f"{{{cell}}}" for cell in cells))
        try:
            road = read(content)
        except InputError:
            road = read(content, columns=",".join(order).replace("n", "id"))
        assert_is_the_road(road)


@pytest.mark.parametrize("form", ["sumo, persons first", "ngsim", "highd", "vissim 5, german"])
def test_rows_and_columns_in_any_order_below_a_header_give_the_road(read, form):
    shuffle = random.Random(1).shuffle
    header, *rows = (line.split(",") for line in FORMS[form].replace(";", ",").splitlines())
    order = list(range(len(header)))
    shuffle(order)
    shuffle(rows)
    assert_is_the_road(read("\n".join(";".join(r[j] for j in order) for r in (header, *rows))))


def test_ngsim_text_may_begin_in_a_queue(read):
    row = NGSIM_TEXT.replace("{xft:.3f}  {yft:.3f}", "{n}0.000 {t:.3f}") + "1.0 0.00 2 0 13 0.0 0.0"
    assert read(written("", row, 10))[20]["1"] == (3.048, 0.61)


def test_ngsim_in_seconds_is_refused_with_a_flag_that_reads_it(read):
    content = written(NGSIM, "{n},{frame},21,{t},{xft},{yft},0,0", 10)
    with pytest.raises(InputError, match=r"If they are seconds, pass --columns time_s=4$"):
        read(content)
    assert_is_the_road(read(content, columns="time_s=4"))


def test_the_files_beside_a_drone_recording_give_its_rate_and_its_classes(saved, read):
    saved("recordingId,frameRate,duration\n7,30.0,2\n", name="07_recordingMeta.csv")
    saved(
        "trackId,class\n1,car\n2,van\n3,bus\n7,trailer\n8,bicycle\n9,pedestrian\n",
        name="07_tracksMeta.csv",
    )
    others = "\n7,7,{frame},9,0,2,7\n7,8,{frame},0,0,1,2\n7,9,{frame},5,0,1,1"
    tracks = written(IND[0], IND[1] + others, 30)
    assert_is_the_road(read(tracks, name="07_tracks.csv"))
    assert len(read(tracks, name="07_tracks.csv", columns="time_15fps=frame")) == 41


@pytest.mark.parametrize(
    ("form", "words"),
    [
        (
            "ngsim",
            'time from "Global_Time" in milliseconds, id from "Vehicle_ID", position in feet',
        ),
        ("highd", 'time from "frame" in frames at 25 a second'),
        ("highd", "No recordingMeta file"),
        ("rome", "latitude and then longitude from column 3"),
        ("wilab", "id from column 2, position in metres with x from column 3 and y from column 4"),
        ("sumo, parquet", "Left out 9 rows of persons"),
        ("t-drive, faults of the receiver", "Left out 1 row with a second position"),
    ],
)
def test_the_notes_say_what_was_taken(saved, form, words):
    trace = saved(FORMS[form])
    next(read_trace(trace))
    assert words in "\n".join(trace.notes)


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (written("Zeit;Fzg;Ost;Nord", "{t};{n};{x};{y}"), "time,id,x,y"),
        (written("a,b,c,d", "{y},{x},{n},{ms}"), "time (ms)=D, id=c, x=2, y=1"),
        (written("when_ms,who,e [ft],n [ft]", "{ms},{n},{xft},{yft}"), "time=1,id=2,x=3,y=4"),
        (written("time,id,lon,lat", "{t},{n},{lat},{lon}"), "lon=lat,lat=lon"),
        (written("time (ms),id,x (km),y (km)", "{t},{n},{x},{y}"), "time_s=1,x_m=3,y_m=4"),
        (written(NGSIM, "{n},{frame},21,{ms},0,0,{xft},{yft}", 10), "x=Global_X,y=Global_Y"),
        (written("", "{n},{date},{lat},{lon}"), "id,time,lat,lon"),
        (written("", "{n};{date};POINT({lon} {lat})"), "id,time,lon,lat"),
        (written("", "{frame} {n} {x} {y}", 10), "time_10fps=1"),
        (written("", "7 {y} {x} on {n} {t}"), "-,y,x,state,vehicle,t"),
    ],
)
def test_the_users_columns_beat_the_file(read, content, columns):
    assert_is_the_road(read(content, columns=columns))


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        (WILAB, "speed=5", "names no time, id or position"),
        (WILAB, "a,b,c,d", "names no time, id or position"),
        (WILAB, "time=1,t=2", "two columns are named as time"),
        (WILAB, "time=1,id=1", "column 1 is both time and id"),
        (WILAB, "time=9", "no column is called so. Give a number from 1 to 5"),
        (WILAB, "x (yd)=3", 'the unit "yd" is not known'),
        (written("id,time,x,y", "{n},{t},{x},{y}"), "time,id,x,y", "header has it in place 2"),
        (written("Zeit;Fzg;Ost;Nord", "{t};{n};{x};{y}"), None, "no columns x and y"),
        (written(*IND, 25) + "8,5,0,0,0,2,4\n", None, '"8" is another recording than "7"'),
        (written("$VEHICLE:SIMSEC;NO;POS", "{t};{n};{x}"), None, "Record the attribute CoordFront"),
        (written("VehNr;t;x;y", "{n};{t};{x};0.5"), None, "Record the world coordinates"),
        (written("$PEDESTRIAN:SIMSEC;NO;COORDFRONT", "{t};{n};{x} {y}"), None, "no columns x"),
        (T_DRIVE.replace("2020-05-04", "04/05/2020"), None, "is not a time"),
        (written("", "{lat} {lon} 0 {unix}"), None, "fit no known layout"),
        (FORMS["sumo, parquet"][:-20], None, "this Parquet file is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, content, columns, message):
    with pytest.raises(InputError, match=message):
        read(content, columns=columns)


def test_each_reader_keeps_its_limit(saved, read, monkeypatch):
    monkeypatch.setattr(table_file, "MAX_PARQUET_ROWS", 10)
    monkeypatch.setattr(road_users, "MAX_META_BYTES", 10)
    monkeypatch.setattr(ns2.limits, "MAX_BYTES", 10)
    saved("frameRate\n25\n", name="1_recordingMeta.csv")
    for content in (FORMS["sumo, parquet"], FORMS["highd"], "$node_(0) set X_ 1\n"):
        with pytest.raises(InputError, match="the limit"):
            read(content, name="1_tracks.csv")


SHARED = """
sumo-with-pedestrians.csv row-numbers-beside-ids.csv ids-that-look-equal.csv sumo.parquet
sumo-pedestrians-first.csv sumo-geo-without-projection.xml no-header-time-id-x-y-speed.txt
no-header-taxi.txt no-header-points.txt ns2-mobility.tcl ngsim-raw.csv highd-tracks.csv
ind-tracks.csv vissim.fzp empty-steps.csv
"""


@pytest.mark.parametrize("name", SHARED.split())
def test_published_forms_have_their_vehicles_and_periods(shared_file, name):
    steps = list(read_trace(Trace(shared_file(f"inputs/{name}"))))
    vehicles = {vehicle for step in steps for vehicle in step.ids}
    assert (len(vehicles), len(steps)) == ((2, 22) if name == "empty-steps.csv" else (3, 21))
