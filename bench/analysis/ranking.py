"""Exact solvers against each other: shifted geometric means, profiles and duels."""

from collections.abc import Mapping, Sequence
from itertools import accumulate

from v2vmatch.bench.analysis.ratios import paired_ratio, shifted_mean
from v2vmatch.bench.analysis.records.timings import SHIFT, Duel, Profile, Rank
from v2vmatch.bench.analysis.runs import instance_of, seconds, timed_out
from v2vmatch.bench.sweep.records import Outcome, Record
from v2vmatch.formulations.support.grouping import grouped

Runs = Mapping[str, Record]
_ENOUGH = 10  # instances for a profile


def _contestants(records: Sequence[Record]) -> dict[str, Runs]:
    """Each exact solver's records by instance, unless it declined them all."""
    return {
        solver: {instance_of(r): r for r in runs}
        for solver, runs in grouped((r for r in records if r.exact), lambda r: r.solver).items()
        if any(r.outcome is not Outcome.REFUSED for r in runs)
    }


def rank(records: Sequence[Record]) -> tuple[Rank, ...]:
    """The leader, then the others by their distance from it.

    Sweeps give slow solvers fewer instances, so each pair meets on the instances of both. The
    leader is the solver whose worst such meeting is best.
    """
    solvable = {instance_of(r) for r in records if r.exact and seconds(r)}
    solvers = _contestants([r for r in records if instance_of(r) in solvable])
    meetings = {
        name: [
            met for other, theirs in solvers.items() if (met := _meet(other, theirs, solvers[name]))
        ]
        for name in solvers
        if any(map(seconds, solvers[name].values()))
    }
    if not meetings:
        return ()

    def merit(name: str) -> tuple[bool, float, int]:
        competitors = [met.ratio.value for met in meetings[name] if met.solver != name]
        return bool(competitors), min(competitors, default=0.0), len(solvers[name])

    leader = max(meetings, key=merit)
    return tuple(sorted(meetings[leader], key=lambda met: (met.solver != leader, met.ratio.value)))


def _meet(name: str, runs: Runs, leader: Runs) -> Rank | None:
    shared = [key for key in runs if key in leader]
    if not shared:
        return None
    own, best = ([_charged(side[key]) for key in shared] for side in (runs, leader))
    solved = sum(seconds(runs[key]) is not None for key in shared)
    means = shifted_mean(own, SHIFT), shifted_mean(best, SHIFT)
    censored = solved < len(shared) and all(seconds(leader[key]) for key in shared)
    late = sum(runs[key].ending in (Outcome.TIMEOUT, Outcome.SKIPPED) for key in shared)
    ratio, failed = paired_ratio(own, best, SHIFT), len(shared) - solved - late
    return Rank(name, len(shared), solved, *means, ratio, censored, failed)


def _charged(record: Record) -> float:
    """An unsolved run costs the time limit, or an hour where there was none."""
    return seconds(record) or min(record.time_limit, 3600.0)


def profile(records: Sequence[Record]) -> Profile | None:
    """Dolan and Moré's profile, on the instances that all its solvers were given.

    Solvers that were given few instances are left out, if the others then share enough.
    """
    solvers = _contestants(records)
    names = sorted(solvers, key=lambda name: -len(solvers[name]))
    common = list(accumulate((set(solvers[name]) for name in names), lambda a, b: a & b))
    if len(names) < 2 or not common[1]:
        return None
    kept = sum(len(keys) >= min(_ENOUGH, len(common[1])) for keys in common)
    ratios: dict[str, list[float]] = {name: [] for name in names[:kept]}
    for key in common[kept - 1]:
        times = {name: time for name in ratios if (time := seconds(solvers[name][key]))}
        for name, time in times.items():
            ratios[name].append(time / min(times.values()))
    ordered = {name: tuple(sorted(values)) for name, values in ratios.items()}
    found = Profile(len(common[kept - 1]), ordered, tuple(names[kept:]))
    return found if any(ordered.values()) else None


def duel(records: Sequence[Record], first: str, second: str) -> Duel | None:
    """Two solvers on the instances where each either finished or timed out."""
    solvers = _contestants([r for r in records if seconds(r) or timed_out(r)])
    ones, others = solvers.get(first, {}), solvers.get(second, {})
    times = tuple((seconds(ones[key]), seconds(others[key])) for key in ones if key in others)
    both = [(one, other) for one, other in times if one and other]
    speedup = paired_ratio([pair[0] for pair in both], [pair[1] for pair in both]) if both else None
    return Duel(first, second, times, speedup) if times else None
