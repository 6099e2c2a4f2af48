"""The answers that open a road's report. Each is worked out from the record."""

import math
import statistics

from v2vmatch.bench.roads.records import IN_TURNS, PERIOD, SchedulerTotals, Simulation
from v2vmatch.formulations.support.student import student_margin
from v2vmatch.formulations.support.wording import counted, duration, significant
from v2vmatch.reports.document import Answer, Tone
from v2vmatch.reports.text import percent

# By whether the first of two schedulers delivers more, and whether that is beyond chance.
_RULINGS: dict[tuple[bool, bool], tuple[str, Tone]] = {
    (True, True): ("Yes", "good"),
    (True, False): ("In this run, but it may be chance", "plain"),
    (False, False): ("Not in this run, but it may be chance", "plain"),
    (False, True): ("No", "warn"),
}


def answers(simulation: Simulation) -> list[Answer]:
    found = (reception_answer, turns_answer, proof_answer, time_answer)
    return [answer(simulation) for answer in found]


def ratio_text(ratio: float) -> str:
    """A reception ratio that shows 100% only if nothing was lost."""
    return f"{min(ratio, 0.9999) if ratio < 1 else ratio:.2%}"


def reception_answer(simulation: Simulation) -> Answer:
    """Whether the scheduler with the highest sum of weights delivers the most messages."""
    others = [outcome for outcome in simulation.outcomes if outcome.scheduler != IN_TURNS]
    leader = max(others, key=lambda outcome: outcome.planned_rate.mean)
    return _against_the_best(
        "Does the best sum rate give the best reception?",
        f"With all clusters allocating at once, {leader.scheduler} plans the best sum rate. It",
        leader,
        [outcome for outcome in others if outcome is not leader],
        simulation.settings.reach,
    )


def turns_answer(simulation: Simulation) -> Answer:
    """The same question, once each cluster knows where the ones before it went."""
    question = "Does it when clusters take turns?"
    if len(simulation.map.clusters) == 1:
        return Answer(question, "There is only one cluster", "So nothing changes.")
    (turns,) = (outcome for outcome in simulation.outcomes if outcome.scheduler == IN_TURNS)
    return _against_the_best(
        question,
        f"With {IN_TURNS}, each cluster maximizes its sum rate after hearing the earlier ones. It",
        turns,
        [outcome for outcome in simulation.outcomes if outcome is not turns],
        simulation.settings.reach,
    )


def _against_the_best(
    question: str, opening: str, one: SchedulerTotals, others: list[SchedulerTotals], reach: float
) -> Answer:
    best = max(others, key=lambda outcome: outcome.within_reach.received)
    ours, theirs = one.within_reach.ratio, best.within_reach.ratio
    if ours is None or theirs is None:
        return Answer(question, "Nothing to tell", f"No two vehicles came within {reach:g} m.")
    detail = (
        f"{opening} delivers {ratio_text(ours)} of messages within {reach:g} m, and the best "
        f"of the others, {best.scheduler}, {ratio_text(theirs)}."
    )
    if ours == theirs:
        return Answer(question, "It is a tie", detail)
    if (margin := noise(one, best)) is None:
        detail += " The run is too short to tell that from chance."
    else:
        detail += (
            f" The difference is {significant(100 * abs(ours - theirs), 2)} ± "
            f"{significant(100 * margin, 1)} points at 95% confidence."
        )
    headline, tone = _RULINGS[ours > theirs, margin is not None and abs(ours - theirs) > margin]
    return Answer(question, headline, detail, tone)


def noise(one: SchedulerTotals, other: SchedulerTotals) -> float | None:
    """Half the 95% interval of the difference in reception ratio, from paired batch means.

    Links in one period are far from independent, so whole stretches of periods are the sample.
    """
    stretches = [(a, b) for a, b in zip(one.stretches, other.stretches, strict=True) if a.pairs]
    if (count := len(stretches)) < 2:
        return None
    pairs = one.within_reach.pairs
    difference = (one.within_reach.received - other.within_reach.received) / pairs
    residuals = [a.received - b.received - difference * a.pairs for a, b in stretches]
    error = statistics.stdev(residuals) * math.sqrt(count) / pairs
    return student_margin(error, count - 1)


def proof_answer(simulation: Simulation) -> Answer:
    """What the checker found, over all schedulers and periods."""
    question = "Is every allocation conflict-free, and how good is it?"
    solver, periods = simulation.outcomes[0], counted(simulation.periods, "period")
    for outcome in simulation.outcomes:
        if failed := outcome.rejected + outcome.unanswered:
            return Answer(
                question,
                f"{outcome.scheduler} failed in {failed:,} of {periods}",
                f"{outcome.fault} A random allocation replaced any that was invalid or missing.",
                "bad",
            )
    checked = "The checker found no conflict inside any cluster, for any scheduler."
    if solver.proven == simulation.periods:
        detail = f"{checked} A certificate proves {solver.scheduler} optimal in every period."
        return Answer(question, "Conflict-free and proven optimal", detail, "good")
    detail = (
        f"{checked} A certificate proves {solver.scheduler} optimal in {solver.proven:,} of "
        f"{periods}, and its mean gap to the bound is {percent(solver.mean_gap)}."
    )
    headline = f"Conflict-free, within {percent(solver.worst_gap)} of a proven bound"
    return Answer(question, headline, detail)


def time_answer(simulation: Simulation) -> Answer:
    """Whether the solver kept up with the road."""
    question = f"Does allocation fit the {duration(PERIOD, None)} period?"
    solver = simulation.outcomes[0]
    detail = (
        f"{solver.scheduler} takes {duration(solver.seconds.mean, 2)} on average and "
        f"{duration(solver.seconds.maximum, 2)} at most, for up to "
        f"{counted(len(simulation.map.x), 'vehicle')} at once."
    )
    if solver.late:
        headline = f"No, {solver.late:,} of {counted(simulation.periods, 'period')} ran late"
        return Answer(question, headline, detail, "bad")
    if solver.rejected or solver.unanswered:
        return Answer(question, "In time, but not always with an allocation", detail, "bad")
    return Answer(question, "Yes", detail, "good")
