"""Several solvers on one instance, each judged by the same certificate."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import NamedTuple

from v2vmatch.formulations.certificate import size_of
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.edges import check_model_size
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.judgement import Judgement, Standing
from v2vmatch.solvers.result import Result, Status, checked_options
from v2vmatch.solvers.running import dispatch, registry

THREADS = 1
_FORMULATIONS = ("pulp", "cpsat", "hungarian")
_CONFIRMED = (Standing.EXACT, Standing.ROUNDING, Standing.AGREES, Standing.INFEASIBLE)


class ProofCost(NamedTuple):
    """Checking is timed for one answer."""

    nodes: int
    prices: int
    find: float
    check: float


@dataclass(frozen=True)
class Comparison:
    """What each solver found, and how that stands against the certificate.

    Attributes
    ----------
    agree
        Every exact solver finished, none is wrong, and the certificate or a second back end
        confirms an exact solver's answer.
    results, judgements
        By solver name.
    declined
        The reason of each solver that does not take this instance.
    finished
        No exact solver failed or ran out of time.
    proof
        The size of the certificate, and the seconds that it took to find and to check.
    """

    agree: bool
    results: Mapping[str, Result]
    judgements: Mapping[str, Judgement]
    declined: Mapping[str, str]
    finished: bool = True
    proof: ProofCost | None = None


def compare(
    instance: Instance,
    names: Sequence[str] | None,
    time_limit: float | None,
    objective: str,
    announce: Callable[[str], None] = lambda name: None,
) -> Comparison:
    """Run the solvers one after another, on one thread each."""
    options = checked_options(time_limit, THREADS)
    chosen, declined = _line_up(instance, names, objective)
    raw = {}
    for given, solver in chosen.items():
        announce(solver.name)
        raw[solver.name] = pipeline.run(instance, given, options, objective)
    pipeline.load_reference(instance)
    started = perf_counter()
    best = pipeline.reference(instance, objective, options.time_limit)
    found = perf_counter()
    back_ends = {solver.name: solver.back_end for solver in chosen.values()}
    judged = pipeline.judge(instance, raw, best, back_ends)
    cost = ProofCost(
        *size_of(best.certificate), found - started, (perf_counter() - found) / len(raw)
    )
    results = {name: pipeline.finish(instance, raw[name], judged[name], best) for name in raw}
    exact = [solver for solver in chosen.values() if solver.exact]
    ended = (Status.OPTIMAL, Status.INFEASIBLE)
    finished = all(
        raw[solver.name].status in ended or (solver.plugin and raw[solver.name].allocation)
        for solver in exact
    )
    wrong = any(judgement.standing is Standing.WRONG for judgement in judged.values())
    confirmed = any(judged[solver.name].standing in _CONFIRMED for solver in exact)
    return Comparison(
        finished and confirmed and not wrong, results, judged, declined, finished, cost
    )


def _line_up(
    instance: Instance, names: Sequence[str] | None, objective: str
) -> tuple[dict[str, registry.Solver], dict[str, str]]:
    """Load every solver and refuse what cannot work, before any time is spent."""
    if names is None:
        joins = {"sum": ("lagrangian",), "partial": ("auto",)} if instance.overlapping else {}
        names = (*_FORMULATIONS, *joins.get(objective, ()))
    solvers = {name: registry.find(name) for name in ([names] if isinstance(names, str) else names)}
    chosen: dict[str, registry.Solver] = {}
    declined = {}
    for given, solver in solvers.items():
        if reason := dispatch.declining(instance, solver, objective):
            declined[solver.name] = reason
            continue
        if solver.name in (other.name for other in chosen.values()):
            raise InputError(
                f"Two solvers are named {solver.name!r}. Rename one: NAME=module:function."
            )
        if solver.has_model and objective != "max-min":
            check_model_size(instance, solver.name.endswith("-reduced"))
        chosen[given] = solver
    if not chosen:
        raise InputError(next(iter(declined.values()), "solvers: name at least one."))
    for solver in chosen.values():
        registry.load(solver)
    return chosen, declined
