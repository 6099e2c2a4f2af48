"""Files that look like something they are not, and outputs that cannot be written."""

import subprocess
import sys

import pytest

import v2vmatch as vm
from v2vmatch.solvers.running import registry

RATES = {("a", 1): (9, 8), ("a", 2): (1, 2), ("b", 1): (8, 9), ("b", 2): (3, 1)}


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """A command on a file with this text."""
    monkeypatch.chdir(tmp_path)

    def on(text, command="solve", *flags):
        (tmp_path / "input").write_text(text)
        return cli(command, "input", "--json", *flags)

    return on


def edges(header, row):
    cells = ((v, a, k, rate) for (v, a), rates in RATES.items() for k, rate in enumerate(rates))
    rows = (row.format(v=v, a=a, k=k, rate=r, n=n) for n, (v, a, k, r) in enumerate(cells))
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("header", "row", "column"),
    [
        ("vehicle,subframe,rb,rate", "{v},{a},{k},{rate}", "rb"),
        ("row;Träger;vehicle;subframe;rate", "{n};f{k};{v};{a};{rate}", "Träger"),
        ("vehicle,subframe,mcs,PRB,rate", "{v},{a},{k},{k},{rate}", "PRB"),
    ],
)
def test_a_column_that_tells_repeated_rows_apart_is_named_with_advice_that_works(
    run, header, row, column
):
    error = run(edges(header, row)).err
    assert f'If "{column}" is the subchannel, rename it "subchannel"' in error
    assert "keep one" not in error.lower()
    assert run(edges(header.replace(column, "subchannel"), row)).json["objective"] == 12


@pytest.mark.parametrize(
    ("command", "text", "column"),
    [
        ("solve", "vehicle,subframe,subchannel,seed,rate\na,1,1,0,5\na,1,1,1,6", "seed"),
        ("solve", "vehicle,rb,sf1,sf2\na,1,9,1\na,2,8,2\nb,1,8,3\nb,2,9,1", "rb"),
        ("solve", "vehicle,cluster,sf1,sf2\na,n,9,1\nb,n,8,3\na,s,9,1", "cluster"),
        ("simulate", "time,id,x,y,run\n0,a,1,0,1\n1,a,9,0,1\n0,a,2,0,2\n1,a,8,0,2", "run"),
    ],
)
def test_no_advice_drops_rows_that_a_column_tells_apart(run, command, text, column):
    error = run(text, command).err
    assert f'The rows differ in the column "{column}".' in error
    assert "Keep one" not in error
    assert "Remove" not in error


def test_edges_under_unknown_headings_are_not_to_be_removed(run):
    error = run("tx,rx,gain\n1,2,0.5\n2,1,0.5\n1,3,0.2\n3,1,0.2").err
    assert '"rx"' in error
    assert "vehicle,subframe,subchannel,rate" in error
    assert "remove" not in error.lower()


def test_a_total_below_a_long_table_is_no_vehicle(run):
    text = "vehicle,subframe,rate\na,1,5\nb,2,4\nTotal,3,9"
    assert 'line 4: the row "Total" does not look like' in run(text).err
    assert run(text, "solve", "--names").json["objective"] == 18


def test_a_row_that_is_there_twice_may_be_dropped(run):
    assert "Keep one." in run("row,vehicle,subframe,rate\n0,a,1,5\n1,a,2,4\n2,a,1,5").err


@pytest.mark.parametrize(
    "header", ["id,x,y", "vehicle,Longitude,Latitude", "name,X (m),Y (m)", "id,pos_x,pos_y"]
)
def test_positions_are_not_taken_for_weights(run, header):
    text = f"{header}\na,16.5,4\nb,23.5,8"
    assert "look like positions" in run(text).err
    assert "simulate" in run(text).err
    assert run(text, "solve", "--layout", "wide").json["objective"] == 27.5


def test_sumos_xml_is_sent_to_simulate(run):
    assert "Give them to simulate" in run('<?xml version="1.0"?>\n<fcd-export/>').err


@pytest.mark.parametrize(
    ("text", "doubted"),
    [
        ("0,4.5,1.25\n4.5,0,3.5\n1.25,3.5,0", True),
        ("1,0.5,0.25\n0.5,1,0.75\n0.25,0.75,1", True),
        ("-inf,4.5,1.25\n4.25,-inf,3.5\n1.5,3.25,-inf", True),
        (",bus,taxi\nbus,7.5,4.5\ntaxi,3.5,2.5", True),
        ("0.5,4.5,1.25\n4.5,2.5,3.5\n1.25,3.5,0", False),
        ("0,4.5,0\n2.5,0,3.5\n1.25,3.5,0", False),
    ],
)
def test_a_matrix_between_vehicles_is_solved_with_a_note(run, text, doubted):
    done = run(text)
    assert (done.code, "though they look like vehicles" in done.err) == (0, doubted)


@pytest.mark.parametrize("header", ["", "W_1,W_2,W_3,W_4,W_5,W_6\n"])
def test_the_order_of_columns_is_said_and_can_be_matlabs(run, tmp_path, header):
    text = f"{header}11.5,12.5,13.5,21.5,22.5,23.5"  # subchannel, then subframe
    assert "pass --column-order matlab" in run(text, "solve", "--subchannels", 2).err
    for order in ("numpy", "matlab"):
        assert "MATLAB" not in run(text, "solve", "--subchannels", 2, "--column-order", order).err
    instance = vm.read_instance(tmp_path / "input", 2, column_order="matlab")
    assert instance.weights.tolist() == [[[11.5, 21.5], [12.5, 22.5], [13.5, 23.5]]]
    assert "with --subchannels" in run(text, "solve", "--column-order", "matlab").err


def test_headings_that_name_subchannels_leave_no_order_to_assume(run):
    text = "sf1_ch1,sf2_ch1,sf1_ch2,sf2_ch2\n1.5,2.5,3.5,4.5"
    assert "MATLAB" not in run(text).err
    assert "Leave it out" in run(text, "solve", "--column-order", "matlab").err


def test_the_time_limit_ends_a_loop_of_lapjv_on_a_tiny_matrix(tmp_path):
    if not registry.find("lapjv").available():
        pytest.skip("lapjv is not installed")
    (tmp_path / "c.csv").write_text(
        "6.2,inf,7.2,4.2\n3.6,5.8,inf,inf\ninf,inf,8.2,5.2\n7.8,10,8.8,5.8"
    )
    flags = ["--minimize", "--solver", "lapjv", "--time-limit", "0.2"]
    command = [sys.executable, "-m", "v2vmatch", "solve", tmp_path / "c.csv", *flags]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 4 or "objective 26" in done.stdout.lower()


def walkers(header, row):
    users = [("v0", 0, "vehicle"), ("v1", 20, "vehicle"), ("p", 5, "person"), ("c", 7, "container")]
    rows = (row.format(t=t, n=n, x=x + t, tag=tag) for t in (0, 1) for n, x, tag in users)
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("header", "row", "vehicles"),
    [
        ("timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_tag", "{t};{n};{x};0;{tag}", 2),
        ("timestep_time;person_id;person_x;person_y;person_tag", "{t};{n};{x};0;{tag}", 2),
        ("time;id;x;y;type;tag", "{t};{n};{x};0;own;{tag}", 2),
        ("timestep_time;vehicle_id;vehicle_x;vehicle_y", "{t};{n};{x};0", 4),
        ("timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_tag", "{t};{n};{x};0;", 4),
        ("time;id;x;y", "{t};{n};{x};0", 4),
    ],
)
def test_sumos_tag_tells_persons_and_without_it_a_note_does(run, header, row, vehicles):
    done = run(walkers(header, row), "simulate", "--scheduler", "random", "--periods", 1)
    assert done.json["vehicles"] == vehicles
    assert ("No column tells persons from vehicles" in done.err) == (vehicles == 4)


@pytest.mark.parametrize(("value", "degrees"), [("true", True), ("1", True), ("false", False)])
def test_sumos_metadata_says_whether_positions_are_degrees(run, value, degrees):
    steps = "".join(
        f'<timestep time="{t}"><vehicle id="a" x="{8 + t / 4000}" y="47.1"/>'
        f'<vehicle id="b" x="{8.0005 + t / 4000}" y="47.1"/></timestep>'
        for t in range(3)
    )
    about = f'<metadata><output><fcd-output.geo value="{value}"/></output></metadata>'
    done = run(f"<fcd-export>{about}{steps}</fcd-export>", "simulate", "--scheduler", "random")
    assert done.code == (0 if degrees else 2)
    assert ("Degrees were projected" if degrees else "--coordinates") in done.err


@pytest.mark.parametrize(
    "arguments",
    [
        ("generate", "ties", "-o", "file/i.json"),
        ("solve", "absent.csv", "-o", "file/deeper/s.json"),
        ("solve", "absent.csv", "--plot", "folder.png"),
        ("export", "absent.csv", "-o", "file/m.lp"),
        ("simulate", "--out", "file/road"),
        ("report", "absent", "--out", "file/report"),
        ("paper", "--out", "file/paper"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_before_the_work(
    cli, tmp_path, monkeypatch, arguments
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").write_text("mine")
    (tmp_path / "folder.png").mkdir()
    for work in ("instances.families.generation.generate", "bench.roads.simulation.channels"):
        monkeypatch.setattr(f"v2vmatch.{work}", None)
    done = cli(*arguments)
    assert (done.code, done.err.startswith(f"error: {arguments[-1]}")) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("resource-block-column.csv", 'If "rb" is the subchannel'),
        ("positions-not-weights.csv", "look like positions"),
        ("gains-between-vehicles.csv", "though they look like vehicles"),
        ("matlab-column-order.csv --subchannels 2", "pass --column-order matlab"),
        ("matlab-column-order.csv --subchannels 2 --column-order matlab", "objective 13 "),
    ],
)
def test_third_party_forms_of_weights(cli, shared_file, arguments, words):
    name, *flags = arguments.split()
    done = cli("solve", shared_file(f"inputs/{name}"), *flags)
    assert words in done.out + done.err


@pytest.mark.parametrize("name", ["sumo-tag-column.csv", "sumo-metadata-geo.xml"])
def test_third_party_forms_of_sumo(cli, shared_file, name):
    done = cli("simulate", shared_file(f"inputs/{name}"), "--scheduler", "random", "--json")
    assert (done.json["vehicles"], done.json["periods"]) == (3, 21)
