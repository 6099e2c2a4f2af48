import pytest

from v2vmatch.formulations.errors import InputError


def placed(node, x, y):
    return f"$node_({node}) set X_ {x}\n$node_({node}) set Y_ {y}\n$node_({node}) set Z_ 0\n"


def sent(time, node, x, y, speed):
    return f'$ns_ at {time} "$node_({node}) setdest {x} {y} {speed}"\n'


START, STANDS = placed(0, 0, 0), placed(1, 50, 5)
ORDERS = sent(1, 0, 30, 40, 50), sent(3, 0, 30, 0, 20), sent(4, 0, 40, 20, 10)
FILE = START + STANDS + "".join(ORDERS)
FORMS = {
    "plain": FILE,
    "setdest": "#\n# nodes: 2, pause: 1.00\n#\n" + FILE + '$ns_ at 9.0 "$god_ set-dist 0 1 1"\n',
    "bonnmotion": START + ORDERS[0] + "# " + sent(2, 0, 0, 0, 9) + ORDERS[1] + ORDERS[2] + STANDS,
    "any order": "".join(reversed(FILE.splitlines(keepends=True))),
    "by hand": FILE.replace('"\n', '" ;# go\n').replace(" at ", "\tat  ").replace("_(", "("),
    "windows": FILE.replace("\n", "\r\n").encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_node_waits_drives_arrives_and_turns_on_the_way(read, form):
    road = read(FORMS[form])
    way = [(0, 0), (0, 0), (0, 0), (15, 20), (30, 40), (30, 40), (30, 40), (30, 30), (30, 20)]
    assert [road[period]["0"] for period in range(0, 51, 5)] == [*way, (35, 20), (40, 20)]
    assert [vehicles["1"] for vehicles in road.values()] == [(50, 5)] * 51


def test_a_speed_of_zero_stops_a_node(read):
    road = read(START + sent(0, 0, 100, 0, 10) + sent(1, 0, 100, 0, 0) + sent(2, 0, 20, 0, 10))
    assert [road[period]["0"][0] for period in (10, 20, 30)] == [10, 10, 20]


def test_a_timed_position_is_a_jump(read):
    road = read(START + '$ns_ at 1 "$node_(0) set X_ 70"\n$ns_ at 1 "$node_(0) set Y_ 9"\n')
    assert (road[9]["0"], road[10]["0"]) == ((0, 0), (70, 9))


def test_a_long_drive_is_no_gap(read):
    assert read(START + sent(0, 0, 700, 0, 10))[350]["0"] == (350, 0)


def test_sumos_export_gives_the_positions_that_sumo_recorded(read):
    export = START + sent(5, 0, 0, 0, 0) + sent(6, 0, 10, 0, 10)
    export += placed("bus.0", 50, 5) + sent(6, "bus.0", 50, 5, 8) + sent(7, "bus.0", 58, 5, 8)
    table = "time,id,x,y\n5,0,0,0\n6,0,10,0\n6,bus.0,50,5\n7,bus.0,58,5\n"
    assert read(export) == read(table)


def test_a_pause_before_a_long_drive_is_not_sumos_export(read):
    road = read(START + sent(0, 0, 0, 0, 0) + sent(1, 0, 100, 0, 10))
    assert (len(road), road[20]["0"]) == (111, (10, 0))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (START + sent("[expr 1 + $j]", 0, 1, 1, 1), "line 4: Tcl is not run"),
        (placed("$i", 0, 0), "line 1: Tcl is not run"),
        (START + sent(0, 0, 1, 1, "0 5"), "line 4: Tcl is not run"),
        (START + sent(0, 0, 1, 1, -1), "line 4: .* speeds from 0 up"),
        (START + sent(1e9, 0, 1, 1, 1), "line 4: .* the limit of 604,800 s"),
        (START + sent(0, 0, 100, 0, 1e-9), 'line 4: node "0" arrives after the limit'),
        (START + sent(0, 7, 1, 1, 1), 'line 4: node "7" has no position to start from'),
        ("$node_(0) set X_ 1\n", 'line 1: node "0" has no position'),
    ],
)
def test_a_fault_is_named_with_its_line(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
