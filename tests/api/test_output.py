"""Standard output that closes early, or lies on a full disk."""

import errno
import os
import subprocess
import sys
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import pytest

FULL = "error: cannot write to standard output: No space left on device."
needs_dev_full = pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
# Between them they print by every route: print, Rich's lines and tables, and Typer's help.
COMMANDS = {
    "json": ["solve", "RATES", "--json"],
    "table": ["solve", "RATES"],
    "compare": ["compare", "RATES", "--solver", "scipy", "--solver", "hungarian"],
    "solvers": ["solvers"],
    "version": ["--version"],
    "help": ["solve", "--help"],
}


@contextmanager
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as stream:
        yield stream


@pytest.fixture(params=COMMANDS)
def arguments(request, root):
    rates = root / "examples" / "rates.csv"
    return [rates if word == "RATES" else word for word in COMMANDS[request.param]]


def test_a_closed_pipe_changes_neither_the_notes_nor_the_exit_code(cli, arguments):
    usual = cli(*arguments)
    with closed_pipe() as stream, redirect_stdout(stream):
        run = cli(*arguments)
    assert usual.out
    assert (run.code, run.err) == (0, usual.err)


@needs_dev_full
def test_a_full_disk_is_one_line_and_exit_2(cli, arguments):
    usual = cli(*arguments)
    with Path("/dev/full").open("w") as stream, redirect_stdout(stream):
        run = cli(*arguments)
    assert (run.code, run.err) == (2, f"{usual.err}{FULL}\n")


def test_a_closed_pipe_loses_neither_a_file_nor_a_verdict(cli, tmp_path):
    (tmp_path / "w.csv").write_text("5,-inf\n3,-inf\n")
    with closed_pipe() as stream, redirect_stdout(stream):
        assert cli("solve", tmp_path / "w.csv", "-o", tmp_path / "s.json").code == 3
    assert "infeasible" in (tmp_path / "s.json").read_text()


def test_a_disk_that_fills_under_any_other_file_is_one_line_too(cli, monkeypatch):
    def fail():
        raise OSError(errno.ENOSPC, "No space left on device", "out/results.jsonl")

    monkeypatch.setattr("v2vmatch.solvers.running.registry.registered", fail)
    run = cli("solvers")
    assert run.code == 2
    assert run.err == "error: cannot write out/results.jsonl: No space left on device.\n"


def test_python_adds_nothing_when_it_exits(root):
    rates = root / "examples" / "rates.csv"
    command = [sys.executable, "-m", "v2vmatch", "solve", rates, "--solver", "greedy", "--json"]
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    with closed_pipe() as stream:
        done = subprocess.run(command, stdout=stream, stderr=subprocess.PIPE, env=buffered)
    assert done.returncode == 0
    assert b"pipe" not in done.stderr.lower()


@pytest.mark.parametrize(
    ("command", "usage"),
    [("compare", "[FILE] "), ("library", "[TIER|NAME]... "), ("verify", "FILE SOLUTION ")],
)
def test_the_usage_line_shows_each_argument_as_one_types_it(cli, command, usage):
    assert f"{command} [OPTIONS] {usage}" in cli(command, "--help").out
