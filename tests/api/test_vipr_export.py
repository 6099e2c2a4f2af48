"""Proofs for an outside checker. ``viprchk`` is used if it is on the PATH, or named by VIPRCHK."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.formulations.models.model import formulate
from v2vmatch.formulations.models.vipr.proof import vipr_lines
from v2vmatch.instances.files.formats.writing import write_instance
from v2vmatch.instances.files.solutions.reading import read_solution

CYCLE = [[i, (i + 1) % 5] for i in range(5)]
CASES = {
    "the paper's size": lambda: vm.generate("independent"),
    "minimizing": lambda: vm.generate("uniform", 20, 2),
    "floats": lambda: vm.generate("effects", 12, 3, whole=False),
    "junction": lambda: vm.generate("junction", 30, 3, overlap=0.6),
    "ring": lambda: vm.generate("ring", 40, 7, overlap=0.6),
    "in parts": lambda: vm.generate("chain", 5, 1, clusters=80, overlap=0.8),
    "window": lambda: vm.library("window-60x10")[0].instance(),
    "full window": lambda: vm.generate("window", 12, 2, 1, clusters=50),
    "neighbourhood": lambda: vm.library("neighbourhood-60x12")[0].instance(),
    "grid": lambda: vm.library("grid-120x12")[0].instance(),
    "clique": lambda: vm.Instance(np.ones((4, 3)), clusters=[[0, 1, 2], [2, 3], [0, 1, 3]]),
    "odd cycle": lambda: vm.Instance(np.ones((5, 2)), clusters=CYCLE),
    "overloaded": lambda: vm.Instance(np.ones((3, 2))),
}


@pytest.fixture
def viprchk():
    program = os.environ.get("VIPRCHK") or shutil.which("viprchk")
    if not program:
        pytest.skip("viprchk is not on the PATH, and VIPRCHK does not name it")

    def accepts(path):
        run = subprocess.run([program, path], capture_output=True, text=True)
        return run.returncode == 0 and "Successfully verified" in run.stdout

    return accepts


@pytest.fixture
def exported(cli, tmp_path):
    def export(instance):
        write_instance(instance, tmp_path / "i.npz")
        assert cli("export", tmp_path / "i.npz", "-o", tmp_path / "p.vipr").code == 0
        return tmp_path / "p.vipr"

    return export


@pytest.mark.parametrize("case", CASES)
def test_viprchk_accepts_the_proof(viprchk, exported, case):
    assert viprchk(exported(CASES[case]()))


@pytest.mark.parametrize("ends", [(1, 1), (-1, -1)])
def test_viprchk_rejects_another_objective(viprchk, exported, ends):
    instance = vm.generate("ring", 12, 2, seed=3, overlap=0.7)
    path, best = exported(instance), int(vm.solve(instance, "cpsat").objective)
    claim, text = f"RTP range {best} {best}", path.read_text()
    assert claim in text
    path.write_text(text.replace(claim, f"RTP range {best + ends[0]} {best + ends[1]}"))
    assert not viprchk(path)


def test_the_file_states_the_users_own_problem(exported):
    lines = exported(vm.Instance([[[0.5, 3], [None, 2]]], "min")).read_text().splitlines()
    assert lines[lines.index("VAR 3") + 1 :][:3] == ["x_0_0_0", "x_0_0_1", "x_0_1_1"]
    assert lines[lines.index("OBJ min") + 1] == "3 0 1/2 1 3 2 2"
    assert "RTP range 1/2 1/2" in lines
    assert "RTP infeas" in exported(CASES["odd cycle"]()).read_text()


def test_the_writer_still_gives_the_sample_that_viprchk_accepted(root):
    samples = root / "tests" / "samples"
    instance = vm.read_instance(samples / "instance-1-overlapping.json")
    solution, _ = read_solution(samples / "solution-2.json", instance)
    lines = vipr_lines(formulate(instance), solution.allocation, solution.certificate)
    assert list(lines) == (samples / "proof.vipr").read_text().splitlines()


def test_viprchk_accepts_the_sample(viprchk, root):
    assert viprchk(root / "tests" / "samples" / "proof.vipr")


def test_without_a_proof_in_time_nothing_is_written(cli, tmp_path):
    (tmp_path / "i.json").write_text(json.dumps({"weights": [[1, 1, 0]] * 5, "clusters": CYCLE}))
    run = cli("export", tmp_path / "i.json", "-o", tmp_path / "p.vipr", "--time-limit", 1e-9)
    assert (run.code, (tmp_path / "p.vipr").exists()) == (4, False)
