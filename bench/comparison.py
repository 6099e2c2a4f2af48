"""Several solvers on one instance, each judged by the same certificate."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from v2vmatch.formulations.certificate import size_of
from v2vmatch.formulations.check.objective import MAX_MIN, PARTIAL, SUM, Objective
from v2vmatch.formulations.errors import Declined, InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.edges import check_model_size
from v2vmatch.formulations.support.display import Tabular, as_frame
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.judgement import Judgement, Standing
from v2vmatch.solvers.result import Result, Status, checked_options
from v2vmatch.solvers.running import dispatch, registry
from v2vmatch.solvers.running.solver import Solver

if TYPE_CHECKING:
    from pandas import DataFrame

THREADS = 1
_FORMULATIONS = ("pulp", "cpsat", "hungarian")
_CONFIRMED = (Standing.EXACT, Standing.ROUNDING, Standing.AGREES)


class ProofCost(NamedTuple):
    """Checking is timed for one answer."""

    nodes: int
    prices: int
    find: float
    check: float


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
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

    def to_frame(self) -> "DataFrame":
        """A row for each solver that ran, with its standing and its seconds."""
        return as_frame(
            {
                "solver": name,
                "status": str(result.status),
                "objective": result.objective,
                "standing": str(self.judgements[name].standing),
                "relative_gap": self.judgements[name].relative_gap,
                "proof": str(result.proof),
                **{s: getattr(result.timings, s) for s in ("build", "solve", "recover", "total")},
            }
            for name, result in self.results.items()
        )

    def _headline(self) -> str:
        verdict = "the solvers agree" if self.agree else "no agreement on an optimum"
        return " ".join([f"Comparison: {verdict}.", *self.declined.values()])

    def _shown(self) -> "DataFrame":
        return self.to_frame().filter(["solver", "objective", "standing", "relative_gap", "total"])


def compare(
    instance: Instance,
    names: Sequence[registry.Named] | None,
    time_limit: float | None,
    objective: Objective,
    announce: Callable[[str], None] = lambda name: None,
) -> Comparison:
    """Run the solvers one after another, on one thread each."""
    options = checked_options(time_limit, THREADS)
    chosen, declined = _line_up(instance, names, objective)
    raw = {}
    for solver in chosen:
        announce(solver.name)
        try:
            raw[solver.name] = pipeline.run(instance, solver, options, objective)
        except Declined as refusal:
            declined[solver.name] = str(refusal)
    if not raw:
        raise InputError(next(iter(declined.values()), "solvers: name at least one."))
    pipeline.load_reference(instance)
    started = perf_counter()
    best = pipeline.reference(instance, objective, options.time_limit)
    found = perf_counter()
    judged = pipeline.judge(instance, raw, best)
    cost = ProofCost(
        *size_of(best.certificate), found - started, (perf_counter() - found) / len(raw)
    )
    results = {name: pipeline.finish(instance, raw[name], judged[name], best) for name in raw}
    exact = [solver for solver in chosen if solver.exact and solver.name in raw]
    ended = (Status.OPTIMAL, Status.INFEASIBLE, Status.BOUND)
    finished = all(
        raw[solver.name].status in ended or (solver.plugin and raw[solver.name].allocation)
        for solver in exact
    )
    wrong = any(judgement.standing is Standing.WRONG for judgement in judged.values())
    refuting = {
        raw[s.name].back_end for s in exact if judged[s.name].standing is Standing.INFEASIBLE
    }
    confirmed = any(judged[solver.name].standing in _CONFIRMED for solver in exact) or len(
        refuting
    ) >= (1 if best.status is Status.INFEASIBLE else 2)
    return Comparison(
        finished and confirmed and not wrong, results, judged, declined, finished, cost
    )


def _line_up(
    instance: Instance, names: Sequence[registry.Named] | None, objective: Objective
) -> tuple[list[Solver], dict[str, str]]:
    """Load every solver and refuse what cannot work, before any time is spent."""
    if names is None:
        joins = {SUM: ("lagrangian",), PARTIAL: ("auto",)} if instance.overlapping else {}
        joins = {} if instance.added_rows else joins
        names = (*_FORMULATIONS, *joins.get(objective, ()))
    chosen: dict[str, Solver] = {}
    declined = {}
    for solver in map(
        registry.resolve, [names] if callable(names) or isinstance(names, str) else names
    ):
        if reason := dispatch.declining(instance, solver, objective):
            declined[solver.name] = reason
            continue
        if chosen.setdefault(solver.name, solver) != solver:
            raise InputError(
                f"Two solvers are named {solver.name!r}. Rename one: NAME=module:function, "
                "or set the function's __name__."
            )
        if solver.has_model and objective is not MAX_MIN:  # whose models are mostly small
            check_model_size(instance, solver.form)
        registry.load(solver)
    return list(chosen.values()), declined
