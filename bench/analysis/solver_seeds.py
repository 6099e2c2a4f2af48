"""How much a solver's time depends on its own seed, as in ``cpsat[seed=3]``."""

from collections.abc import Sequence
from contextlib import suppress

from v2vmatch.bench.analysis.ratios import shifted_mean
from v2vmatch.bench.analysis.records.timings import SeedSpread
from v2vmatch.bench.analysis.runs import case_of, instance_of, seconds, timed_out
from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.solvers.running import brackets, registry


def spreads(records: Sequence[Record]) -> tuple[SeedSpread, ...]:
    """Each solver and case that ran with several seeds. A time-out counts as its limit."""
    ended = [record for record in records if seconds(record) or timed_out(record)]
    found = []
    for (solver, case), runs in grouped(ended, lambda r: (_unseeded(r.solver), case_of(r))).items():
        instances = [own for own in grouped(runs, instance_of).values() if len(own) > 1]
        if times := [[seconds(r) or r.time_limit for r in own] for own in instances]:
            least, most = (shifted_mean([*map(end, times)]) for end in (min, max))
            late = any(timed_out(record) for own in instances for record in own)
            counts = len(times), max(map(len, times))
            found.append(SeedSpread(solver, case, *counts, least, most, late))
    return tuple(found)


def _unseeded(solver: str) -> str:
    with suppress(InputError):  # a label may be any text
        name, settings = brackets.parse(solver)
        if settings.pop("seed", None) is not None:
            solver = brackets.spelled(name, settings)
            return registry.find(solver).name  # which may be a short form
    return solver
