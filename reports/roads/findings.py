"""The answers that open a road's report. Each is worked out from the record."""

from v2vmatch.bench.roads.records import PERIOD, SchedulerTotals, Simulation
from v2vmatch.bench.schedulers.records import Kind
from v2vmatch.formulations.support.wording import counted, duration
from v2vmatch.reports.document import Answer
from v2vmatch.reports.roads.schedulers import DESCRIPTIONS
from v2vmatch.reports.text import listed, percent

_ONE_SEED = "This is one seed, and a campaign tells how much of that is chance."
_OWN_WEIGHTS = (
    "Its weights are the rates under the interference that it caused in the period before. "
    "Another scheduler senses other interference, and may plan or achieve more."
)
_BASELINES = {Kind.GREEDY, Kind.RANDOM, Kind.REUSE_DISTANCE, Kind.IN_TURNS, Kind.MODE4, Kind.MODE2}


def answers(simulation: Simulation) -> list[Answer]:
    asked = (delivery_answer, bound_answer, sum_rate_answer, proof_answer, time_answer)
    return [found for answer in asked if (found := answer(simulation))]


def ratio_text(ratio: float) -> str:
    """A reception ratio that shows 100% only if nothing was lost."""
    return f"{min(ratio, 0.9999) if ratio < 1 else ratio:.2%}"


def delivery_answer(simulation: Simulation) -> Answer:
    """Who delivers most, by how much, and with what knowledge."""
    question, reach = "Which scheduler delivers most?", simulation.settings.reach
    failed = listed(o.scheduler for o in simulation.outcomes if o.failed)
    unranked = f" Not ranked, for failed periods: {failed}." if failed else ""
    if not simulation.ranked:
        return Answer(question, "None can be ranked", unranked.strip(), "bad")
    best, *others = sorted(simulation.ranked, key=lambda o: -o.within_reach.received)
    if best.reception_ratio is None:
        return Answer(question, "Nothing to tell", f"No two vehicles came within {reach:g} m.")
    delivers = f"{ratio_text(best.reception_ratio)} of messages within {reach:g} m"
    knows = f"It knows {DESCRIPTIONS[best.kind].knows}.{unranked}"
    if not others:
        only = f"Only {best.scheduler} ran{' without failing' * bool(failed)}"
        return Answer(question, only, f"It delivers {delivers}. {knows}")
    if tied := [o for o in others if o.within_reach.received == best.within_reach.received]:
        names = listed(o.scheduler for o in (best, *tied))
        return Answer(question, "It is a tie", f"{names} each deliver {delivers}.{unranked}")
    second = others[0]
    detail = f"It delivers {delivers}, and {second.scheduler} {_received(second)}. {knows}"
    return Answer(question, f"{best.scheduler}, in this run", f"{detail} {_ONE_SEED}")


def bound_answer(simulation: Simulation) -> Answer | None:
    """How far the best expected receptions are from those without any interference."""
    bound = simulation.reception_bound
    best = max(simulation.ranked, key=lambda o: o.expected_receptions or 0, default=None)
    if bound is None or best is None or not (pairs := best.within_reach.pairs):
        return None
    short = max(0.0, bound - (best.expected_receptions or 0)) / pairs
    reaches = "comes that close to" if short else "reaches"
    return Answer(
        "How much more could arrive?",
        f"At most {percent(max(short, 1e-6))} of messages" if short else "Nothing",
        f"Averaged over the fading, {best.scheduler} {reaches} the "
        f"{ratio_text(bound / pairs)} that would arrive without any interference. No scheduler "
        "can expect more without knowing the fading.",
    )


def sum_rate_answer(simulation: Simulation) -> Answer | None:
    """Whether the solver of the paper's problem delivers the most messages."""
    solver, question = _solver(simulation), "Does the best sum rate give the best reception?"
    others = [outcome for outcome in simulation.ranked if outcome.kind is not Kind.SOLVER]
    if solver is None or solver.failed or not others or not solver.within_reach.pairs:
        return None
    best = max(others, key=lambda outcome: outcome.within_reach.received)
    ours, theirs = solver.within_reach.received, best.within_reach.received
    detail = (
        f"{solver.scheduler} maximizes the sum rate with all clusters at once. It delivers "
        f"{_received(solver)}, and {best.scheduler} {_received(best)}."
    )
    if ours == theirs:
        return Answer(question, "It is a tie", detail)
    return Answer(question, "Yes, in this run" if ours > theirs else "Not in this run", detail)


def _solver(simulation: Simulation) -> SchedulerTotals | None:
    return next((outcome for outcome in simulation.outcomes if outcome.kind is Kind.SOLVER), None)


def _received(outcome: SchedulerTotals) -> str:
    return ratio_text(outcome.reception_ratio or 0)


def proof_answer(simulation: Simulation) -> Answer:
    """What the checker found, over all schedulers and periods."""
    question = "What did the checker find?"
    solver, periods = _solver(simulation), counted(simulation.periods, "period")
    for outcome in simulation.outcomes:
        if failed := outcome.failed:
            return Answer(
                question,
                f"{outcome.scheduler} failed in {failed:,} of {periods}",
                f"{outcome.fault} A random allocation replaced any that was invalid or missing.",
                "bad",
            )
    checked, free = "The checker found no conflict inside any cluster.", "Conflict-free"
    if crowded := [outcome for outcome in simulation.outcomes if outcome.conflicts]:
        found = listed(f"{o.conflicts:,} from {o.scheduler}" for o in crowded)
        checked = f"Conflicts inside clusters went on the air: {found}."
        if solver is None:
            return Answer(
                question, f"Conflicts from {listed(o.scheduler for o in crowded)}", checked
            )
        free = f"{solver.scheduler} is conflict-free"
    if solver is None:
        return Answer(question, free, checked, "good")
    if solver.proven == simulation.periods:
        detail = (
            f"{checked} A certificate proves {solver.scheduler}'s sum rate optimal in every "
            f"period. {_OWN_WEIGHTS}"
        )
        return Answer(question, f"{free}, and optimal for its own weights", detail, "good")
    detail = (
        f"{checked} A certificate proves {solver.scheduler} optimal in {solver.proven:,} of "
        f"{periods}, and its mean gap to the bound is {percent(solver.mean_gap)}. {_OWN_WEIGHTS}"
    )
    headline = f"{free}, within {percent(solver.worst_gap)} of the optimum for its own weights"
    return Answer(question, headline, detail)


def time_answer(simulation: Simulation) -> Answer:
    """Whether allocation kept up with the road. The baselines count only if nothing else ran."""
    question = f"Does allocation fit the {duration(PERIOD, None)} period?"
    timed = [o for o in simulation.outcomes if o.kind not in _BASELINES] or simulation.outcomes
    times = listed(
        f"{o.scheduler} {duration(o.seconds.quantile(0.5), 2)} ({duration(o.seconds.maximum, 2)})"
        for o in timed
    )
    vehicles = counted(len(simulation.map.x), "vehicle")
    detail = f"Median (and longest) times for up to {vehicles}: {times}."
    if (slowest := max(timed, key=lambda o: o.late)).late:
        late = f"{slowest.late:,} of {counted(simulation.periods, 'period')}"
        return Answer(question, f"No, {slowest.scheduler} ran late in {late}", detail, "bad")
    if any(o.failed for o in timed):
        return Answer(question, "In time, but not always with an allocation", detail, "bad")
    return Answer(question, "Yes", detail, "good")
