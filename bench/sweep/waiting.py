"""Whether the machine was busy, from how long runs on one thread were without a core."""

from collections.abc import Sequence

from v2vmatch.bench.sweep.records import Record
from v2vmatch.formulations.support.grouping import grouped

# Shares of the wall time. An idle machine shows up to 2%. Linux may give a worker half the machine
# against any number of one terminal's processes, so a busy one can show as little as 10%.
_MOST_WAITING, _MOST_FOR_ONE = 0.06, 0.3
_LEAST_ROUND = 0.005  # seconds; the shortest runs are a small part of the calls that make them
_LEAST_SECONDS = 0.05  # in less, one interruption would pass for a busy machine


def busy_notice(records: Sequence[Record]) -> str:
    """What a reader must know about the times, with a short first sentence. Empty if nothing."""
    shares = ", ".join(f"{solver} ({share:.0%})" for solver, share in waiters(records).items())
    waiting = shares and (
        f" These spent much of their time off the CPU: {shares}. If one waits for a disk, a GPU "
        "or a server, its CPU time flatters it: see total in results.jsonl."
    )
    if (share := _kept_waiting(records)) > _MOST_WAITING:
        return (
            f"The machine was busy. Runs waited for a core for {share:.0%} of their time. Fits and "
            "rankings use CPU time, which that moves far less. Time-outs and the 100 ms period "
            f"are on the wall clock, and look worse than on an idle machine.{waiting}"
        )
    return waiting and f"The machine was busy, or a solver waits.{waiting}"


def waiters(records: Sequence[Record]) -> dict[str, float]:
    """The solvers that were off the CPU for longer than other work explains, with their shares."""
    busy = _kept_waiting(records)
    most = _MOST_FOR_ONE if busy <= _MOST_WAITING else 1 - (1 - busy) / 3
    by_solver = grouped(records, lambda record: record.solver)
    return {name: share for name, runs in by_solver.items() if (share := _waiting(runs)) > most}


def _kept_waiting(records: Sequence[Record]) -> float:
    """Our own solvers never sleep, so only other work keeps them waiting."""
    return _waiting([record for record in records if "function" not in record.settings])


def _waiting(records: Sequence[Record]) -> float:
    timed = (r for r in records if r.threads == 1 and r.total and r.cpu is not None)
    spans = [span for record in timed for span in _spans(record)]
    wall = sum(seconds for seconds, _ in spans)
    return sum(seconds * share for seconds, share in spans) / wall if wall >= _LEAST_SECONDS else 0


def _spans(record: Record) -> list[tuple[float, float]]:
    """Seconds on the wall clock, each with the share of them that was spent waiting."""
    total, cpu = record.total or 1.0, record.cpu or 0.0
    in_rounds = [(max(r.total * r.repeats, _LEAST_ROUND), r.waited) for r in record.rounds]
    return in_rounds or [(total * max(record.repeats, 1), max(1 - cpu / total, 0.0))]
