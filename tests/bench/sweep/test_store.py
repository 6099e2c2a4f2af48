import json
from dataclasses import replace

import pytest

from v2vmatch.bench.sweep.store import as_line, opened, read_records
from v2vmatch.formulations.errors import InputError


@pytest.fixture
def sample(root):
    return root / "tests/samples/results-v1.jsonl"


@pytest.fixture
def lines(sample):
    return sample.read_bytes().splitlines(keepends=True)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results.jsonl"


def test_the_sample_of_format_1_is_read_and_written_back_unchanged(sample, lines):
    records = read_records(sample)
    assert {record.outcome for record in records} >= {"finished", "timeout", "skipped", "refused"}
    for record, line in zip(records, lines, strict=True):
        assert json.loads(line).items() <= json.loads(as_line(record)).items()


@pytest.mark.parametrize("kept", [1, 5, 11, 200, -2])
@pytest.mark.parametrize("zeros", [0, 30])
def test_a_torn_last_line_is_dropped_and_nothing_is_glued_to_it(sample, lines, path, kept, zeros):
    path.write_bytes(lines[0] + lines[1][:kept] + bytes(zeros))
    first, second, *_ = read_records(sample)
    assert read_records(path) == [first]
    with opened(path.parent) as store:
        store.append(second)
    assert read_records(path) == [first, second]


def test_a_record_that_lacks_only_its_newline_is_kept(sample, lines, path):
    path.write_bytes(lines[0].rstrip())
    with opened(path.parent) as store:
        store.append(read_records(sample)[1])
    assert read_records(path) == read_records(sample)[:2]


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")]
)
def test_results_that_an_editor_saved_read_the_same(sample, path, encoding, newline):
    path.write_text(sample.read_text() + "\n", encoding=encoding, newline=newline)
    assert read_records(path) == read_records(sample)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "line 2: the record has format 2.*Upgrade"),
        ({"format": None}, "line 2: this is not a record"),
        ({"size": "many"}, "line 2, size"),
        ({"outcome": "lost"}, "line 2, outcome"),
        ({"machine": {}}, "line 2, machine.id"),
        ({"total": float("nan")}, "line 2"),
        ({"recipe": {}}, "line 2, recipe"),
    ],
)
def test_a_bad_record_is_refused_by_its_line(lines, path, change, message):
    path.write_bytes(lines[0] + json.dumps(json.loads(lines[1]) | change).encode() + b"\n")
    with pytest.raises(InputError, match=message):
        read_records(path)


def test_records_that_were_glued_together_are_not_taken_for_a_torn_one(lines, path):
    path.write_bytes(lines[0].rstrip() + lines[1].rstrip())
    with pytest.raises(InputError, match="line 1"):
        read_records(path)


def test_a_file_that_is_not_ours_is_refused_and_left_alone(path):
    path.write_text("my notes")
    with pytest.raises(InputError, match="line 1"), opened(path.parent):
        pass
    assert path.read_text() == "my notes"


def test_a_revision_keeps_the_fields_that_a_later_version_added_to_other_lines(lines, path):
    later = json.dumps(json.loads(lines[0]) | {"energy": 5}).encode() + b"\n"
    path.write_bytes(later + lines[1] + lines[2])
    _, second, third = read_records(path)
    revised = replace(second, reason="revised")
    with opened(path.parent) as store:
        store.revise({second.key: revised, third.key: None})
    assert path.read_bytes() == later + as_line(revised)


def test_a_second_sweep_into_a_folder_is_refused_until_the_first_ends(tmp_path):
    with opened(tmp_path), pytest.raises(InputError, match="another sweep"), opened(tmp_path):
        pass
    with opened(tmp_path) as store:
        assert store.records == {}
