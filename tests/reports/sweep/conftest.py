"""Made-up records, whose laws the tests know."""

from dataclasses import asdict, replace

import numpy as np
import pytest

from v2vmatch.bench.analysis.analyse import analyse
from v2vmatch.bench.analysis.sources import Source
from v2vmatch.bench.sweep.presets import preset
from v2vmatch.bench.sweep.records import Machine, Outcome, Record
from v2vmatch.bench.sweep.store import as_line
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.running.registry import registered

HERE = Machine("aaaaaa111111", "Test CPU", 2, 2**33, "Linux x86_64", "CPython 3.11")
KINDS = {name: solver.kind.value for name, solver in registered().items()}
LIMIT = 10.0


def make(solver, size=10, total=1e-3, family="independent", k=7, seed=0, overlap=0.0, **fields):
    """A run that is proven optimal; or a time-out if ``total`` passes the limit."""
    recipe = Recipe(family, size, k, seed, overlap=overlap)
    given = {
        "key": f"{solver} {recipe}",
        "kind": KINDS.get(solver, "search"),
        "version": "v2vmatch 0.1.0",
        "recipe": asdict(recipe),
        "digest": f"{family} {size} {k} {seed} {overlap}",
        "outcome": Outcome.TIMEOUT,
        "time_limit": LIMIT,
        "memory_limit": 2**32,
        "machine": HERE,
    }
    if "outcome" not in fields and total <= LIMIT:
        given |= {"outcome": Outcome.FINISHED, "status": "optimal", "standing": "exact"}
        given |= {"objective": 1000.0, "gap": 0.0, "relative_gap": 0.0, "total": total}
        given |= {"build": 0.3 * total, "solve": 0.6 * total, "recover": 0.1 * total}
    shape = {"family": family, "size": size, "subchannels": k, "overlap": overlap}
    return Record(solver=solver, **shape, **given | fields)


@pytest.fixture(scope="session")
def run():
    return make


@pytest.fixture(scope="session")
def elsewhere():
    return replace(HERE, id="bbbbbb222222", processor="Other CPU")


@pytest.fixture(scope="session")
def analysed():
    """The analysis of one list of records for each source."""
    return lambda *lists: analyse([Source(f"s{i}", list(own)) for i, own in enumerate(lists)])


@pytest.fixture
def folder(tmp_path):
    def write(records, name="results"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "results.jsonl").write_bytes(b"".join(map(as_line, records)))
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def full_sweep():
    return like_full()


def like_full():
    """Every run of the full preset, with noisy times of about the real size."""
    rng, records = np.random.default_rng(0), []
    for solver, recipe in preset("full").runs():
        n, k = recipe.vehicles, recipe.subchannels
        steps = n**3 // 2 if recipe.family == "machol-wien" else int(n**2.4)
        build, solve = 5e-10 * k * n * n + 2e-6, (3e-10 * steps + 4e-6) * len(solver) ** 0.7
        search = KINDS.get(solver, "search") == "search"
        if search:
            build, solve = 1e-5 * k * n * n, 1e-6 * n ** (4.5 if "default" in solver else 2.9)
        build, solve = rng.lognormal(np.log([build, solve]), 0.15).tolist()
        record = make(solver, n, build + solve, recipe.family, k, recipe.seed, recipe.overlap)
        if record.total:
            counts = {"reduction": k * n * n, "assignment": steps}
            memory = int(8 * n * n * len(solver) * (100 if search else 1))
            record = replace(record, build=build, solve=solve, recover=solve / 50, counts=counts)
            record = replace(record, peak_memory=memory)
        if record.total and recipe.overlap:
            gap = recipe.overlap * (1e-3 if record.exact else 3e-3)
            record = replace(
                record, relative_gap=gap, standing="agrees" if record.exact else "bounded"
            )
        records.append(record)
    return records
