import pytest

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.traces.trace import read_trace


def table(**times):
    """Each vehicle drives east at 10 m/s, and is recorded at its own times."""
    rows = (f"{t},{name},{500 + 10 * t},0" for name, track in times.items() for t in track)
    return "\n".join(["time,id,x,y", *rows])


def periods_of(name, road):
    return [period for period, vehicles in road.items() if name in vehicles]


def test_uneven_steps_become_a_position_every_100_ms(read):
    road = read(table(a=[0, 0.04, 0.13, 0.37, 5]))
    assert road == {period: {"a": (500 + period, 0)} for period in range(51)}


def test_a_turn_between_two_periods_is_followed(read):
    road = read("time,id,x,y\n0,a,500,0\n0.15,a,503,0\n0.3,a,503,3\n")
    assert [road[period]["a"] for period in range(4)] == [(500, 0), (502, 0), (503, 1), (503, 3)]


def test_vehicles_recorded_at_different_rates_do_not_flicker(read):
    road = read(table(fast=[t / 10 for t in range(61)], slow=[0.02, 2.02, 4.02, 5.98]))
    assert periods_of("slow", road) == list(range(61))


def test_a_vehicle_that_leaves_and_returns_is_absent_in_between(read):
    road = read(table(stays=[t / 10 for t in range(32)], returns=[0, 0.1, 3, 3.1]))
    assert periods_of("returns", road) == [0, 1, 30, 31]


STEP = '<timestep time="{0}"><vehicle id="a" x="50{0}" y="0"/></timestep>'
XML = STEP.format(1) + STEP.format(2) + '<timestep time="3"/>' + STEP.format(4)


@pytest.mark.parametrize(
    "content",
    [
        f"<fcd-export>{XML}</fcd-export>",
        "time,id,x,y\n1,a,501,0\n2,a,502,0\n3,,,\n4,a,504,0\n",
    ],
    ids=["xml", "table"],
)
def test_an_empty_step_takes_a_vehicle_off_the_road_with_a_note(saved, content):
    trace = saved(content)
    assert [step.period for step in read_trace(trace)] == [*range(11), 30]
    assert '"a" was taken off the road' in trace.notes[-1]
    assert "from 1 s to 3 s" in trace.notes[-1]


def test_leaving_for_good_is_no_gap(saved):
    trace = saved(table(a=[0, 1], b=[0, 1, 2]))
    assert len(list(read_trace(trace))) == 21
    assert "off the road" not in " ".join(trace.notes)


def test_a_lost_row_is_not_an_absence(read):
    road = read(table(a=[0, 0.1, 0.2, 0.3, 0.4], b=[0, 0.1, 0.3, 0.4]))
    assert road[2]["b"] == (502, 0)


def test_a_visit_between_two_periods_shows_in_the_nearer_one(read):
    assert periods_of("brief", read(table(a=[0, 1], brief=[0.27]))) == [3]


def test_an_empty_road_is_skipped_however_long(read):
    assert list(read(table(a=[0, 0.1], b=[1e7]))) == [0, 1, 10**8]


def test_a_crowd_too_large_for_the_channel_is_refused(read):
    with pytest.raises(InputError, match="the limit is 5,000"):
        read(table(**{f"v{number}": [0] for number in range(5001)}))
