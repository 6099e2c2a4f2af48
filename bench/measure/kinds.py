"""``solve`` on other kinds of weights, and on each other way to the solver."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from v2vmatch.bench.measure.libraries import contenders, fresh_gains
from v2vmatch.bench.measure.timing import Call, Solve, medians, on_each, print_table
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.support.wording import duration
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.judgement import Standing

FAMILIES = ("heavy-tailed", "levels", "stand-ins", "line", "uniform", "ties", "wide")
_SCRIPT = """import json, sys, numpy as np
from scipy.optimize import linear_sum_assignment
weights = np.load(sys.argv[1])
vehicles, subframe = linear_sum_assignment(weights.max(axis=2), maximize=True)
print(json.dumps([subframe.tolist(), weights[vehicles, subframe].argmax(axis=1).tolist()]))"""


def family_rows(solve: Solve, n: int, families: Sequence[str] = FAMILIES) -> Iterator[list[str]]:
    """A wrong answer raises ``AssertionError``."""
    ratios = []
    for family in families:
        instances = fresh_gains(family, n, 1)
        for instance in map(Instance, instances):
            answer = {"auto": solve(instance.weights)}
            judged = pipeline.judge(instance, answer, pipeline.reference(instance))["auto"]
            if judged.standing not in (Standing.EXACT, Standing.ROUNDING):
                raise AssertionError(f"{family}: {judged.reason}")
        libraries, failures = contenders(instances, ("scipy", "lap", "lapjv"))
        calls = {"ours": on_each(solve, instances), "read": on_each(np.max, instances)}
        times = medians(calls | libraries, 0.6)
        own, read, fastest = times["ours"], times["read"], min(libraries, key=times.__getitem__)
        ratios.append(times[fastest] / own)
        against = f"{duration(times[fastest])} ({fastest})"
        yield [
            family,
            duration(read),
            duration(own),
            against,
            f"{ratios[-1]:.1f}×",
            "; ".join(failures),
        ]
    yield ["geometric mean", "", "", "", f"{geometric_mean(ratios):.1f}×", ""]


def _row(path: str, call: Call, reference: str, against: Call, seconds: float = 0.9) -> list[str]:
    call(), against()  # compiling is not timed
    own, other = medians({"path": call, "reference": against}, seconds).values()
    return [path, duration(own), f"{duration(other)} ({reference})", f"{own / other:.2f}×"]


def _calls(solve: Solve) -> Iterator[list[str]]:
    whole = fresh_gains("independent", 1000, 7)
    plain = on_each(solve, whole)
    for name, convert in (
        ("float32", partial(np.asarray, dtype=np.float32)),
        ("int64", partial(np.asarray, dtype=np.int64)),
        ("Fortran order", np.asfortranarray),
    ):
        yield _row(name, on_each(solve, [*map(convert, whole)]), "C-ordered float64", plain)
    max_min = on_each(partial(solve, objective="max-min"), whole)
    yield _row('`objective="max-min"`', max_min, "the sum", plain)
    for n in (100, 1000):
        floats = fresh_gains("independent", n, 7, whole=False)
        exact = on_each(partial(solve, exact=True), floats)
        yield _row(f"`exact=True` on floats, N = {n}", exact, "without it", on_each(solve, floats))


def _processes(folder: Path) -> Iterator[list[str]]:
    np.save(file := folder / "w.npy", fresh_gains("independent", 100, 7, whole=False)[0])

    def run(*arguments: object, **environment: str) -> None:
        command = [sys.executable, *map(str, arguments)]
        subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)

    ours, script = (
        partial(run, "-m", "v2vmatch", "solve", file, "--json"),
        partial(run, "-c", _SCRIPT, file),
    )
    yield _row("`v2vmatch solve w.npy --json`, N = 100", ours, "a script", script, 5)

    def first_time() -> None:
        ours(NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder))

    yield _row("The same with an empty cache", first_time, "a script", script, 5)


def main(solve: Solve) -> None:
    for n in (100, 1000):
        headings = (
            f"Family, N = {n}",
            "One read",
            "v2vmatch",
            "Fastest library",
            "Ratio",
            "Left out",
        )
        print_table(headings, family_rows(solve, n))
    with tempfile.TemporaryDirectory() as folder:
        rows = [*_calls(solve), *_processes(Path(folder))]
    print_table(("Path", "Time", "Reference", "Multiple"), rows)
