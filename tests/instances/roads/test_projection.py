import math

import pytest

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.traces.trace import read_trace

# On WGS 84 at 45° north, a degree is 111,132 m northward and 78,847 m eastward.
ROWS = "0,a,11,45\n0,east,11.01,45\n0,north,11,45.01\n"
GEO = '<!-- <output><fcd-output.geo value="true"/></output> -->'
XML = (
    '<fcd-export><timestep time="0"><vehicle id="a" x="11" y="45"/>'
    '<vehicle id="east" x="11.01" y="45"/><vehicle id="north" x="11" y="45.01"/>'
    "</timestep></fcd-export>"
)


@pytest.mark.parametrize(
    ("content", "coordinates"),
    [
        ("time,id,lon,lat\n" + ROWS, None),
        ("time,id,Longitude (deg),Latitude (°)\n" + ROWS, None),
        ("time,id,lat,lng\n0,a,45,11\n0,east,45,11.01\n0,north,45.01,11\n", None),
        ("time,id,x (deg),y (deg)\n" + ROWS, None),
        ("time,id,x,y\n" + ROWS, "degrees"),
        (GEO + XML, None),
        (XML, "degrees"),
    ],
)
def test_degrees_are_projected_to_metres(read, content, coordinates):
    road = read(content, coordinates=coordinates)[0]
    assert road["east"] == pytest.approx((788.47, 0), abs=0.06)
    assert road["north"] == pytest.approx((0, 1111.32), abs=0.06)


@pytest.mark.parametrize(
    "content",
    [
        XML,
        "time,id,x,y\n" + ROWS,
        "time,id,x,y\n0,a,34.1,-118.3\n1,a,34.1002,-118.3\n",
        "time,id,x,y\n0,a,11,45\n1,a,11.0003,45\n0,b,14,48\n1,b,14,48.0002\n",
    ],
    ids=["xml", "one step", "latitude first", "far apart"],
)
def test_unmarked_degrees_are_never_taken_for_metres(read, content):
    with pytest.raises(InputError, match=r"look like longitude and latitude.*--coordinates"):
        read(content)


def test_small_numbers_that_move_or_stand_like_vehicles_are_metres(read):
    assert read("time,id,x,y\n0,a,11,45\n0.1,a,11.5,45\n")[1] == {"a": (11.5, 45)}
    assert read("time,id,x,y\n0,a,11,45\n0,b,18,45\n")[0]["b"] == (18, 45)


def test_the_user_may_insist_on_metres(read):
    assert read("time,id,x,y\n" + ROWS, coordinates="metres")[0]["east"] == (11.01, 45)


def test_the_users_word_beats_the_files(read):
    for marked in ("time,id,lon,lat\n" + ROWS, "time,id,x (ft),y (ft)\n" + ROWS, GEO + XML):
        assert read(marked, coordinates="metres")[0]["east"] == (11.01, 45)
    road = read("time,id,x (m),y (m)\n" + ROWS, coordinates="degrees")[0]
    assert road["east"] == pytest.approx((788.47, 0), abs=0.06)


def test_sumos_geo_output_of_a_network_without_a_projection_is_metres(saved):
    trace = saved(GEO + XML.replace("11.01", "51").replace("45.01", "49"))
    assert next(read_trace(trace)).xy.tolist() == [[11, 45], [51, 45], [11, 49]]
    assert "taken as metres" in trace.notes[1]


def test_the_date_line_is_no_gap(read):
    road = read("time,id,lon,lat\n0,a,179.9995,0\n0,b,-179.9995,0\n")[0]
    assert math.dist(road["a"], road["b"]) == pytest.approx(111.32, abs=0.01)


@pytest.mark.parametrize(
    ("content", "coordinates", "message"),
    [
        ("time,id,lon,lat\n0,a,34,-118\n", None, "line 2: 34, -118 is no longitude and latitude"),
        ("time,id,lon,lat\n" + ROWS + "1,a,0,0\n", None, "line 5: this is .* km from the first"),
        ("time,id,x,y\n" + ROWS, "feet", "Give metres or degrees"),
    ],
)
def test_coordinates_that_cannot_be_right_are_refused(read, content, coordinates, message):
    with pytest.raises(InputError, match=message):
        read(content, coordinates=coordinates)
