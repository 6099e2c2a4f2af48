import pytest

from v2vmatch.bench.sweep import machine
from v2vmatch.bench.sweep.execution.privacy import publishable


@pytest.mark.parametrize(
    ("message", "published"),
    [
        ("No such file: '/home/ann/data/a.csv'", "No such file: 'a.csv'"),
        (r"cannot open C:\Users\ann\a.csv", "cannot open a.csv"),
        (r"cannot open 'C:\\Users\\ann\\a.csv'", "cannot open 'a.csv'"),
        ("It is 7/2 bit/s off\n  in </b>", "It is 7/2 bit/s off in </b>"),
    ],
)
def test_a_message_loses_its_folders_and_nothing_else(message, published):
    assert publishable(message) == published


def test_a_working_folder_with_a_space_is_removed_whole(tmp_path, monkeypatch):
    (here := tmp_path / "Ann Lee").mkdir()
    monkeypatch.chdir(here)
    assert publishable(f"cannot open {here}/data/a.csv") == "cannot open a.csv"


def test_equally_equipped_hosts_differ_in_id_and_are_not_named(monkeypatch):
    machines = []
    for host in ("node-a", "node-b"):
        monkeypatch.setattr("platform.node", lambda host=host: host)
        machines.append(machine.this_machine.__wrapped__())
    assert machines[0].id != machines[1].id
    assert "node-" not in repr(machines)
