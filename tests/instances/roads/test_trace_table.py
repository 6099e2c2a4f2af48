import gzip
import io

import openpyxl
import pytest

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.traces.positions import Trace
from v2vmatch.instances.roads.traces.trace import read_trace

TABLE = "time,id,x,y\n0.0,Zoë,1500.5,10\n0.0,7,1600,20\n0.2,Zoë,1502.5,11\n"
POSITIONS = {
    0: {"Zoë": (1500.5, 10), "7": (1600, 20)},
    1: {"Zoë": (1501.5, 10.5)},
    2: {"Zoë": (1502.5, 11)},
}


def retimed(heading, start, end):
    return TABLE.replace("time", heading).replace("0.0,", f"{start},").replace("0.2,", f"{end},")


FORMS = {
    "plain": TABLE,
    "gzipped": gzip.compress(TABLE.encode()),
    "utf-16": TABLE.encode("utf-16"),
    "code page": TABLE.encode("cp1252"),
    "german": TABLE.replace(",", ";").replace(".", ","),
    "tabs under a title": "Run 3\n\n" + TABLE.replace(",", "\t"),
    "other headings": TABLE.replace("time,id,x,y", "Time (s),Vehicle ID,pos_x [m],Y"),
    "rows in any order": "y,x,id,t\n11,1502.5,Zoë,0.2\n20,1600,7,0\n10,1500.5,Zoë,0\n",
    "a repeated row": TABLE + "0.0,7,1600,20\n",
    "a repeated header": TABLE + "time,id,x,y\n",
    "a row of units": retimed("time", 0, 200).replace("y\n", "y\nms,-,[m],[m]\n"),
    "numbers above the header": "Run,3,5\nSeed,1,2\n" + TABLE,
    "points": "t,id,geometry\n0,Zoë,POINT (1500.5 10)\n0,7,1600 20\n0.2,Zoë,(1502.5 11 0)\n",
    "dates apart": retimed("date,time", "2024-05-31,23:59:59.9", "2024-06-01,0:00:00.1"),
    "one date, in any spelling": retimed("date,time", "31/05/24,8:00:00", "31/05/24,8:00:00.2"),
    "kilometres": "t,id,x_km,y (km)\n0,Zoë,1.5005,0.01\n0,7,1.6,0.02\n0.2,Zoë,1.5025,0.011\n",
    "sumo": TABLE.replace("time,id,x,y", "timestep_time,vehicle_id,vehicle_x,vehicle_y\n-1,,,"),
    "epoch": retimed("time", 1717143300.1, 1717143300.3),
    "milliseconds": retimed("time_ms", 1717143300100, 1717143300300),
    "clock": retimed("time", "08:14:59.9", "08:15:00.1"),
    "iso": retimed("timestamp", "2024-05-31T23:59:59.9Z", "2024-06-01 02:00:00.1+02:00"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_the_table_gives_the_same_positions(read, form):
    assert read(FORMS[form]) == POSITIONS


def test_a_workbook_is_a_table_too(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("time", "id", "x", "y"), (0, 7, 1600.0, 20), (0.1, 7, 1601.5, 20)]:
        book.active.append(row)
    book.save(file)
    assert read(file.getvalue()) == {0: {"7": (1600, 20)}, 1: {"7": (1601.5, 20)}}


FAULTS = {
    "": "the file is empty",
    "time,id,x,y\n": "there is no vehicle",
    "0,1\n": "there is no header",
    "time,x,y\n0,1,2\n": 'no column "id"',
    "time,id,x\n0,a,1\n": "no columns x and y, nor longitude and latitude",
    TABLE.replace("1600", ""): 'line 3, column "x": .*empty',
    TABLE.replace("1600", "NaN"): 'line 3, column "x": .*finite',
    TABLE.replace("1600", "about 5"): 'line 3, column "x": "about 5" is not a number',
    TABLE.replace(",7,", ",,"): 'line 3, column "id": the cell is empty',
    TABLE.replace(",7,", ",Zoë,"): 'line 3: vehicle "Zoë" is somewhere else .* in line 2',
    TABLE.replace("x,y", "x (yd),y (yd)"): 'the unit "yd" is not known',
    TABLE.replace("x,y", "x (km),y"): "x and y differ in their units",
    retimed("time", "31/05/2024 08:15:00", "1"): "line 2.* is not a time",
    retimed("date,time", "1/5/24,8:00:00", "2/5/24,8:00:01"): 'line 4, column "date": write dates',
    "time,id,x,y,x\n0,a,1,2,3\n": 'two columns are named "x"',
    "time,id,point\n0,a,here\n": 'line 2, column "point": "here" is not a point',
}


@pytest.mark.parametrize(("table", "message"), FAULTS.items(), ids=FAULTS.values())
def test_a_fault_in_the_table_is_named_with_its_place(read, table, message):
    with pytest.raises(InputError, match=message):
        read(table)


def test_ids_are_text(read):
    assert list(read("time,id,x,y\n0,3,0,0\n0,3.0,30,0\n0,03,60,0\n")[0]) == ["03", "3", "3.0"]


def test_what_the_reader_assumed_is_noted(saved):
    trace = saved(retimed("time", 0, 200).encode("cp1252"))
    assert [step.period for step in read_trace(trace)] == [0, 2000]
    assert "cp1252" in trace.notes[0]
    assert "--columns time_ms=1" in trace.notes[3]


def test_the_user_settles_an_ambiguous_decimal_mark(read):
    table = "time;id;x;y\n0;a;1.500;2.500\n"
    with pytest.raises(InputError, match="--decimal"):
        read(table)
    assert read(table, decimal=",") == {0: {"a": (1500, 2500)}}


def test_ngsim_has_101_steps_22_vehicles_and_1271_rows(shared_file):
    steps = list(read_trace(Trace(shared_file("ngsim-us101.csv"))))
    ids = [name for step in steps for name in step.ids]
    assert (len(steps), len(set(ids)), len(ids)) == (101, 22, 1271)
