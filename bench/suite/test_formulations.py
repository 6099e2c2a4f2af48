"""``pytest --benchmark-only``: the three formulations, grouped by size.

``v2vmatch.pytest_plugin`` chooses the cases and times them as a sweep. Each test here checks one
case's records, and hands their times to pytest-benchmark.
"""

from itertools import cycle

import pytest

_elapsed = [0.0]


def solver_clock():
    """It moves by the times that the sweep measured, and by nothing else."""
    return _elapsed[0]


def advance(times):
    _elapsed[0] += next(times)


@pytest.mark.filterwarnings("ignore:Benchmark fixture was not used")  # a crash has no time
@pytest.mark.benchmark(timer=solver_clock)
def test_formulation(benchmark, v2v_case, v2v_records, pytestconfig):
    failed = [r for r in v2v_records if r.wrong or r.outcome in ("crash", "memory")]
    unfinished = [r for r in v2v_records if r.outcome != "finished"]
    shown = (failed or unfinished or v2v_records)[0]
    family = "" if shown.family == "independent" else f"{shown.family}, "
    benchmark.group = f"{family}K = {shown.subchannels:2}, N = {shown.size:4}"
    benchmark.extra_info.update(
        solver=shown.solver,
        threads=shown.threads,
        family=shown.family,
        vehicles=shown.size,
        subframes=shown.subframes,
        subchannels=shown.subchannels,
        seed=shown.seed,
        instance_hash=shown.digest,
        version=shown.version,
        settings=shown.settings,
        objective=shown.objective,
        gap=shown.gap,
        standing=shown.standing,
        reason=shown.reason,
    )

    if not unfinished:
        by_cpu = "process_time" in str(pytestconfig.getoption("benchmark_timer"))
        times = [t.cpu if by_cpu else t.total for r in v2v_records for t in r.rounds]
        benchmark.pedantic(advance, (cycle(times),), rounds=len(times))

    if failed:
        pytest.fail(f"Seed {shown.seed}: {shown.message or shown.reason}", pytrace=False)
    if unfinished:
        pytest.skip(f"Seed {shown.seed}: {shown.message}")
    assert all(record.upheld or not record.exact for record in v2v_records), shown.reason
