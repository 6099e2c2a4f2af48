import gzip

import pytest

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.traces.positions import Trace
from v2vmatch.instances.roads.traces.sumo import sumo_segments
from v2vmatch.instances.roads.traces.trace import read_trace

XML = """<?xml version="1.0" encoding="UTF-8"?>
<fcd-export>
<timestep time="899.90"/>
<timestep time="900.00">
<vehicle id="Müller" x="500" y="10" speed="10"/>
<vehicle id="bus" x="600" y="20"/>
<person id="walker" x="1" y="1"/>
</timestep>
<timestep time="900.20">
<vehicle id="Müller" x="502" y="11"/>
</timestep>
<timestep time="900.30">
<vehicle id="bus" x="603" y="20"/>
</timestep>
</fcd-export>
"""
POSITIONS = {
    0: {"Müller": (500, 10), "bus": (600, 20)},
    1: {"Müller": (501, 10.5)},
    2: {"Müller": (502, 11)},
    3: {"bus": (603, 20)},
}
FORMS = {
    "plain": XML,
    "gzipped": gzip.compress(XML.encode()),
    "byte-order mark": XML.encode("utf-8-sig"),
    "utf-16": XML.replace("UTF-8", "UTF-16").encode("utf-16"),
    "latin-1": XML.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "windows lines": XML.replace("\n", "\r\n"),
    "readable times": XML.replace("899.", "00:14:59.").replace("900.", "0:00:15:00."),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_the_xml_gives_the_same_positions(read, form):
    assert read(FORMS[form]) == POSITIONS


ENTITY = '<!DOCTYPE fcd-export [<!ENTITY a "b">]><fcd-export>'


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('x="600"', 'x="6,5"', 'line 6: x is "6,5"'),
        ('x="600"', 'x="nan"', 'line 6: x is "nan"'),
        ('x="600"', 'x="1e300"', "line 6: 1e.300, 20 is no position"),
        (' y="10"', "", 'line 5: the attribute "y" is missing'),
        ('id="bus"', 'id=" "', 'line 6: the attribute "id"'),
        ('id="bus"', 'id="Müller"', 'line 6: vehicle "Müller" is in this timestep twice'),
        ("900.20", "900.00", 'line 9: time "900.00" is not after'),
        ("900.20", "soon", 'line 9: time is "soon"'),
        ("900.20", "1e308", "line 9: time .* is too large"),
        ('"899.90"/>', '"899.90">', "line 4: a timestep opens inside another"),
        ('<timestep time="899.90"/>', '<vehicle id="a"/>', "line 3: a vehicle stands outside"),
        ("</fcd-export>", "", "the XML is cut off"),
        ("<person", "<<person", "line 7: this is not valid XML"),
        ("fcd-export", "routes", 'line 2: this is "routes", not floating-car data'),
        ("<fcd-export>", ENTITY, "line 2: XML entities are not read"),
        ("UTF-8", "Shift_JIS", "this encoding is not read"),
        ("UTF-8", "no-such", "this encoding is not read"),
        ("<vehicle", "<person", "there is no vehicle"),
    ],
)
def test_a_fault_in_the_xml_is_named_with_its_line(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(XML.replace(old, new))


def test_a_gzip_file_that_is_cut_off_is_refused(read):
    with pytest.raises(InputError, match="gzip file is cut off"):
        read(gzip.compress(XML.encode())[:-30])


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"gone\.xml: No such file"):
        next(read_trace(Trace(tmp_path / "gone.xml")))


def test_the_first_segment_comes_before_the_rest_of_the_file_is_read(tmp_path):
    steps = (f'<timestep time="{t}"><vehicle id="a" x="{t}" y="0"/></timestep>' for t in range(99))
    blocks = iter([b"<fcd-export>", *map(str.encode, steps)])
    assert next(sumo_segments(Trace(tmp_path), blocks)).end.x == 1
    assert len(list(blocks)) > 90


def test_bologna_has_30_steps_and_520_vehicles(shared_file):
    steps = list(read_trace(Trace(shared_file("bologna-acosta.fcd.xml.gz"))))
    sizes = [len(step.ids) for step in steps]
    assert (len(steps), min(sizes), max(sizes)) == (30, 513, 516)
    assert len({name for step in steps for name in step.ids}) == 520
