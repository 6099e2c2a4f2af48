"""``vm.sweep`` and ``vm.report``."""

import threading
from functools import partial

import numpy as np
import pandas as pd
import pytest

import v2vmatch as vm


def test_a_function_of_a_notebook_runs_beside_ours_and_ends_in_a_frame_and_a_page(tmp_path):
    order = [1, 0]

    def crosswise(instance):
        return vm.Result(vm.Status.FEASIBLE, vm.Allocation(order, [0, 0]))

    done = vm.sweep(["hungarian", crosswise], files={"mine": np.array([[9.0, 1], [2, 3]])})
    frame = done.to_frame()
    assert frame[["solver", "family", "objective", "standing"]].to_numpy().tolist() == [
        ["hungarian", "mine", 12, "exact"],
        ["crosswise", "mine", 3, "suboptimal"],
    ]
    assert (frame.cpu > 0).all()
    assert len(repr(done).splitlines()) < 10
    assert "crosswise" in vm.report(done, tmp_path).read_text(encoding="utf-8")


def test_two_settings_of_one_function_need_names_and_a_frame_is_an_instance():
    def fixed(instance, order):
        return vm.Result(vm.Status.FEASIBLE, vm.Allocation(order, [0, 0]))

    both = {"straight": partial(fixed, order=[0, 1]), "crosswise": partial(fixed, order=[1, 0])}
    rates = pd.DataFrame({"vehicle": [1, 1, 2, 2], "subframe": [1, 2, 1, 2], "rate": [9, 1, 2, 3]})
    given = {"files": rates, "time_limit": np.float64(5), "jobs": np.int64(1)}
    with pytest.raises(vm.InputError, match="Two solvers are named fixed"):
        vm.sweep(list(both.values()), **given)
    frame = vm.sweep(both, **given).to_frame()
    assert dict(zip(frame.solver, frame.objective, strict=True)) == {"straight": 12, "crosswise": 3}


def test_keywords_take_one_value_or_any_list_and_a_folder_resumes(tmp_path):
    given = {"family": "ties", "sizes": np.array([3, 4]), "subchannels": 2, "out": str(tmp_path)}
    first, again = vm.sweep("hungarian", **given), vm.sweep("hungarian", seeds=2, **given)
    assert (first.agree, again.resumed) == (True, 2)
    assert again.to_frame()[["size", "seed"]].to_numpy().tolist() == [
        [3, 0],
        [3, 1],
        [4, 0],
        [4, 1],
    ]
    assert (tmp_path / "index.html").exists()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sizes": [1.5]}, "sizes: found 1.5"),
        ({"solvers": {"a,b": len}}, "the name 'a,b'"),
        ({"files": vm.formulate(np.eye(2)).with_rows(np.eye(4), upper=1)}, "no added rows"),
        ({"solvers": [3]}, "Give names"),
        ({"sizes": 3, "logs": True}, "out="),
        ({"sizes": 3, "jobs": "2"}, "jobs: found '2'"),
        ({"solvers": lambda i, lock=threading.Lock(): None}, "cannot be sent"),  # noqa: B008
    ],
)
def test_bad_keywords_are_named(given, message):
    with pytest.raises(vm.InputError, match=message):
        vm.sweep(**given)


def test_a_report_of_something_else_is_refused(tmp_path):
    with pytest.raises(vm.InputError, match="found a dict"):
        vm.report([{}], tmp_path)
