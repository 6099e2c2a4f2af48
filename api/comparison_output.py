"""A comparison for the terminal, and as JSON."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from rich.console import JustifyMethod
from rich.table import Table

from v2vmatch.console import out, say
from v2vmatch.formulations.check.objective import as_objective
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.support.wording import counted, duration
from v2vmatch.formulations.verdict import plain, show
from v2vmatch.solvers.judging.judgement import Standing
from v2vmatch.solvers.result import Proof, Status
from v2vmatch.solvers.running.solver import Solver

if TYPE_CHECKING:
    from v2vmatch.bench.comparison import Comparison

_WORDS = {
    Standing.EXACT: "exactly optimal",
    Standing.ROUNDING: "within rounding",
    Standing.AGREES: "solvers agree",
    Standing.BOUNDED: "near a bound",
    Standing.SUBOPTIMAL: "not optimal",
    Standing.INFEASIBLE: "infeasible",
    Standing.RELAXATION: "a bound only",
    Standing.NO_ANSWER: "no answer",
    Standing.WRONG: "WRONG",
}


def as_document(comparison: "Comparison", solvers: Mapping[str, Solver], threads: int) -> object:
    results = {}
    for name, result in comparison.results.items():
        judgement = comparison.judgements[name]
        results[name] = {
            "status": result.status,
            "objective": result.objective
            if judgement.objective is None
            else plain(judgement.objective),
            "standing": judgement.standing,
            "proof": result.proof,
            "gap": None if judgement.gap is None else plain(judgement.gap),
            "rounding_bound": result.rounding_bound,
            "reason": judgement.reason,
            "message": result.message,
            "criterion": result.criterion,
            "back_end": result.back_end,
            "bound": result.bound,
            "counts": result.counts,
            "unserved": result.unserved,
            "timings": result.timings._asdict(),
            "version": solvers[name].version(),
            "settings": solvers[name].settings(),
        }
    return {
        "agree": comparison.agree,
        "finished": comparison.finished,
        "threads": threads,
        "results": results,
        "declined": comparison.declined,
        "proof": comparison.proof and comparison.proof._asdict(),
    }


def print_comparison(
    instance: Instance, comparison: "Comparison", solvers: Mapping[str, Solver], threads: int
) -> None:
    out.print(_table(comparison), crop=False)
    say("")
    for name, judgement in comparison.judgements.items():
        if judgement.standing not in (Standing.EXACT, Standing.INFEASIBLE):
            say(f"{name}: {judgement.reason}")
        if (said := comparison.results[name].own_message) and said not in judgement.reason:
            say(f"{name} says: {said}")
    for reason in comparison.declined.values():
        say(reason)
    say(_conclusion(comparison))
    for name, result in comparison.results.items():
        if result.unserved and result.allocation and result.status is Status.OPTIMAL:
            say(f"{name}: {as_objective(result.criterion).remark(instance, result.allocation)}")
    if (proof := comparison.proof) and (proof.prices or proof.nodes):
        nodes = f" in {counted(proof.nodes, 'node')}" if proof.nodes else ""
        say(
            f"The certificate has {counted(proof.prices, 'price')}{nodes}. It took "
            f"{duration(proof.find)} to find and {duration(proof.check)} to check."
        )
    unless = " unless it says otherwise" * any("threads" in dict(s.given) for s in solvers.values())
    say(f"\nSettings, each on {threads} thread{unless}:")
    for name, result in comparison.results.items():
        settings = [f"{key}={value}" for key, value in solvers[name].settings().items()]
        if result.rounding_bound:
            settings.append(f"rounding bound {result.rounding_bound:.3g}")
        say(f"  {name} ({solvers[name].version().split(', ', 1)[-1]}): {', '.join(settings)}")


def _table(comparison: "Comparison") -> Table:
    rows = [("Solver", "Objective", "Gap", "Verdict", "Build", "Solve", "Recover")]
    for name, result in comparison.results.items():
        judgement = comparison.judgements[name]
        objective = result.objective if judgement.objective is None else judgement.objective
        gap = "-" if judgement.gap is None else f"{float(min(judgement.gap, Fraction(1e308))):.3g}"
        build, solve, recover = (duration(time) if time else "-" for time in result.timings[:3])
        value = "-" if objective is None else show(objective)
        rows.append((name, value, gap, _WORDS[judgement.standing], build, solve, recover))
    table = Table(box=None, pad_edge=False)
    for heading, *cells in zip(*rows, strict=True):  # a narrow terminal must not cut digits off
        side: JustifyMethod = "left" if heading in ("Solver", "Verdict") else "right"
        width = max(map(len, [heading, *cells]))
        table.add_column(heading, justify=side, min_width=width, no_wrap=True)
    for row in rows[1:]:
        table.add_row(*row)
    return table


def _conclusion(comparison: "Comparison") -> str:
    standings = {name: judgement.standing for name, judgement in comparison.judgements.items()}

    def those(*wanted: Standing) -> str:
        return ", ".join(name for name, standing in standings.items() if standing in wanted)

    if wrong := those(Standing.WRONG):
        return f"The solvers disagree. Wrong: {wrong}."
    if those(Standing.INFEASIBLE):
        result = next(
            r for n, r in comparison.results.items() if standings[n] is Standing.INFEASIBLE
        )
        return result.message + " Proven by certificate." * (result.proof is Proof.CERTIFICATE)
    if exact := those(Standing.EXACT):
        found = f"Optimal, proven by certificate with gap 0: {exact}."
    elif agreeing := those(Standing.AGREES):
        found = f"Exact solvers agree ({agreeing}), but no certificate closes the gap."
    else:
        found = "No optimum is proven."
    return found if comparison.finished else f"{found} Not every solver finished."
