"""The answers that open a road's report. Each is worked out from the record."""

import math
import statistics

from scipy.special import stdtrit

from v2vmatch.bench.roads.records import PERIOD, Outcome, Simulation
from v2vmatch.reports.document import Answer, Tone
from v2vmatch.reports.text import counted, duration, percent, significant


def answers(simulation: Simulation) -> list[Answer]:
    return [reception_answer(simulation), proof_answer(simulation), time_answer(simulation)]


def ratio_text(ratio: float) -> str:
    """A reception ratio that shows 100% only if nothing was lost."""
    return f"{min(ratio, 0.9999) if ratio < 1 else ratio:.2%}"


def reception_answer(simulation: Simulation) -> Answer:
    """Whether the scheduler with the highest sum of weights delivers the most messages."""
    question = "Does the best sum rate give the best reception?"
    reach = f"{simulation.settings.reach:g} m"
    leader = max(simulation.outcomes, key=lambda outcome: outcome.planned_rate.mean)
    others = (outcome for outcome in simulation.outcomes if outcome is not leader)
    rival = max(others, key=lambda outcome: outcome.within_reach.received)
    ours, theirs = leader.within_reach.ratio, rival.within_reach.ratio
    if ours is None or theirs is None:
        return Answer(question, "Nothing to tell", f"No two vehicles came within {reach}.")
    detail = (
        f"{leader.scheduler} has the best sum rate and delivers {ratio_text(ours)} of messages "
        f"within {reach}. The best of the others, {rival.scheduler}, delivers {ratio_text(theirs)}."
    )
    if ours == theirs:
        return Answer(question, "It is a tie", detail)
    margin = noise(leader, rival)
    if margin is None:
        detail += " The run is too short to tell that from chance."
    else:
        detail += (
            f" The difference is {significant(100 * abs(ours - theirs), 2)} ± "
            f"{significant(100 * margin, 2)} points at 95% confidence."
        )
    clear = margin is not None and abs(ours - theirs) > margin
    headline, tone = _RULINGS[ours > theirs, clear]
    return Answer(question, headline, detail, tone)


_RULINGS: dict[tuple[bool, bool], tuple[str, Tone]] = {
    (True, True): ("Yes", "good"),
    (True, False): ("In this run, but within chance", "plain"),
    (False, False): ("Not in this run, but within chance", "plain"),
    (False, True): ("No", "warn"),
}


def noise(one: Outcome, other: Outcome) -> float | None:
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
    return float(stdtrit(count - 1, 0.975)) * error


def proof_answer(simulation: Simulation) -> Answer:
    """What the checker found, over all schedulers and periods."""
    question = "Is every allocation conflict-free, and how good is it?"
    solver, periods = simulation.outcomes[0], counted(simulation.periods, "period")
    for outcome in simulation.outcomes:
        if failed := outcome.rejected + outcome.unanswered:
            return Answer(
                question,
                f"{outcome.scheduler} failed in {failed:,} of {periods}",
                f"{outcome.fault} A random conflict-free allocation went on the air instead.",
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
