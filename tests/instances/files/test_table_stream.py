import pytest

from v2vmatch import InputError
from v2vmatch.instances.files.tables.table_stream import stream_rows

COLUMNS = {"time": ("t",), "x": ()}


def test_columns_are_found_by_any_spelling_below_a_title(saved):
    rows = stream_rows(saved("Trace\nX (m);T\n1,5;0\n2,5;0,1\n"), COLUMNS)
    found = [(row.number("time"), row.number("x"), "lane" in row) for row in rows]
    assert found == [(0, 1.5, False), (0.1, 2.5, False)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("t,lane\n0,1\n", 'no column "x"'),
        ("0,1\n", "no header"),
        ("t,x\n0,1\n1,inf\n", 'line 3, column "x"'),
        ("t,x\n0,\n", "the cell is empty"),
    ],
)
def test_a_fault_names_its_place(saved, text, words):
    with pytest.raises(InputError, match=words):
        [row.number("x") for row in stream_rows(saved(text), COLUMNS)]
