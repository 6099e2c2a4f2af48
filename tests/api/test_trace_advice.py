"""The advice in an error about a trace works: its flags are copied from the message."""

import re

import numpy as np
import pytest

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.traces.positions import Trace
from v2vmatch.instances.roads.traces.trace import read_trace

FLAG = re.compile(r"--(columns|coordinates|decimal) ([^\s]+)")


def table(header, row):
    """Vehicles 1 and 2 drive east at 10 m/s, 40 m apart, for 2 s."""
    lines = [header] if header else []
    for t, n in ((t, n) for t in range(3) for n in (1, 2)):
        x = 40 * n + 10 * t
        values = {"ms": 1717143300000 + 1000 * t, "days": 45443 + t / 86400, "row": 2 * t + n}
        values |= {"lon": 111 + x / 78847, "east": 11 + x / 78847, "frame": 25 * t}
        lines.append(row.format(t=t, n=n, x=x, **values))
    return "\n".join(lines) + "\n"


XML = "<fcd-export>" + "".join(
    f'<timestep time="{t}"><vehicle id="1" x="{40 + 10 * t}" y="0"/>'
    f'<vehicle id="2" x="{80 + 10 * t}" y="0"/></timestep>'
    for t in range(3)
)
# The file, the flags that the user had given, which of the message's flags to take, and what to
# put in for each COLUMN.
CASES = {
    "milliseconds": (table("time,id,x,y", "{ms},{n},{x},0"), {}, 0, ""),
    "microseconds": (table("time,id,x,y", "{ms}000,{n},{x},0"), {}, 0, ""),
    "milliseconds, no header": (table("", "{ms} {n} {x} 0"), {}, 0, ""),
    "milliseconds, named": (table("a,b,c,d", "{ms},{n},{x},0"), {"columns": "t,id,x,y"}, 0, ""),
    "days": (table("time,id,x,y", "{days},{n},{x},0"), {}, 0, ""),
    "frames": (table("frame,id,x,y", "{frame},{n},{x},0"), {}, 0, ""),
    "no known layout": (table("", "{t} {n} {x} 0 7 7"), {}, 0, ""),
    "time or id": (table("", "{n} {t} {x} 0"), {}, 1, ""),
    "unknown headings": (table("Zeit;Fzg;Ost;Nord", "{t};{n};{x};0"), {}, 0, "1234"),
    "an unknown id": (table("t,plate,x,y", "{t},{n},{x},0"), {}, 0, "2"),
    "row numbers": (table("id,plate,t,x,y", "{row},{n},{t},{x},0"), {}, 0, "2"),
    "a heading twice": (table("t,id,x,y,x", "{t},{n},{x},0,5"), {}, 0, ""),
    "unmarked degrees": (table("t,id,x,y", "{t},{n},{lon},45"), {}, 0, ""),
    "unmarked degrees, no header": (table("", "{t}.0 {n} {lon} 45.0"), {}, 0, ""),
    "latitude first": (table("t,id,x,y", "{t},{n},45,{east}"), {}, 2, "34"),
    "latitude first in a point": (table("t,id,point", "{t},{n},45 {east}"), {}, 2, "33"),
    "swapped headings": (table("t,id,lon,lat", "{t},{n},45,{lon}"), {}, 1, "34"),
    "metres off the globe": (table("t,id,lon,lat", "{t},{n},{x},500"), {}, 0, ""),
    "metres on the globe": (table("t,id,lon,lat", "{t},{n},{x},0"), {}, 0, ""),
    "a decimal mark": (table("t;id;x;y", "{t};{n};{x}.000;4.000"), {}, 0, ""),
    "persons": (table("timestep_time;person_id;person_x;person_y", "{t};{n};{x};0"), {}, 0, ""),
}


def assert_is_the_road(trace):
    steps = list(read_trace(trace))
    assert [step.ids for step in steps] == [("1", "2")] * 21
    assert steps[-1].xy - steps[0].xy[0] == pytest.approx(np.array([[20, 0], [60, 0]]), abs=0.01)


@pytest.mark.parametrize("case", CASES)
def test_the_flag_that_an_error_names_gives_the_road(tmp_path, case):
    content, flags, choice, numbers = CASES[case]
    path = tmp_path / "trace"
    path.write_text(content)
    with pytest.raises(InputError) as error:
        list(read_trace(Trace(path, **flags)))
    message = str(error.value)
    name, value = FLAG.findall(message)[choice]
    for number in numbers:
        value = value.replace("COLUMN", number, 1)
    assert_is_the_road(
        Trace(path, **flags | {name: value if name == "decimal" else value.rstrip(".")})
    )


@pytest.mark.parametrize(
    ("content", "flags", "advice"),
    [
        (XML + "</fcd-export>", {"columns": "t,id,x,y"}, "Leave out --columns"),
        (
            table("t,id,x,y", "{t},{n},{x},0"),
            {"columns": "x_m=3,y_m=4", "coordinates": "degrees"},
            "Leave out --coordinates",
        ),
    ],
)
def test_leaving_out_the_flag_that_an_error_names_gives_the_road(tmp_path, content, flags, advice):
    path = tmp_path / "trace"
    path.write_text(content)
    with pytest.raises(InputError, match=advice):
        list(read_trace(Trace(path, **flags)))
    assert_is_the_road(Trace(path, **{k: v for k, v in flags.items() if f"--{k}" not in advice}))


def test_the_periods_that_an_unfinished_file_offers_can_be_simulated(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("v2vmatch.reports.render.render", lambda document, out: out)
    (path := tmp_path / "running.xml").write_text(XML)
    command = ("simulate", path, "--out", tmp_path / "out", "--subframes", 2, "--json")
    flag, count = cli(*command).err.split()[-2:]
    run = cli(*command, flag, count)
    assert (run.code, run.json["periods"]) == (0, int(count))
    assert int(count) >= 10


@pytest.mark.parametrize("command", ["simulate --periods 1 --out", "generate freeway -o"])
def test_both_commands_take_columns_and_say_what_they_took(cli, tmp_path, monkeypatch, command):
    monkeypatch.setattr("v2vmatch.reports.render.render", lambda document, out: out)
    (path := tmp_path / "trace.txt").write_text(table("", "{x} 0 {n} {t}"))
    trace = [path] if command.startswith("simulate") else ["--trace", path]
    run = cli(*command.split(), tmp_path / "out.npz", *trace, "--columns", "x,y,id,time")
    assert run.code == 0
    assert "time from column 4 in seconds, id from column 3, position in metres" in run.err
