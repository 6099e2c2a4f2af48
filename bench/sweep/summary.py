"""What a sweep came to, in a few lines or as JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from v2vmatch.bench.sweep.records import Outcome, Record, agree

_SHOWN = 10


@dataclass(frozen=True)
class Summary:
    """The records of a plan.

    Attributes
    ----------
    resumed, others
        How many of them were in the folder before, and how many other records it holds.
    """

    folder: Path
    records: Sequence[Record]
    resumed: int
    others: int

    @property
    def wrong(self) -> list[Record]:
        return [record for record in self.records if record.wrong]

    def as_json(self) -> dict[str, Any]:
        return {
            "agree": agree(self.records),
            "runs": len(self.records),
            "resumed": self.resumed,
            "outcomes": Counter(record.outcome.value for record in self.records),
            "standings": Counter(record.standing for record in self.records),
            "disagreements": [
                {"solver": r.solver, "reason": r.reason, "instance": self._saved(r)}
                for r in self.wrong
            ],
        }

    def lines(self) -> Iterator[str]:
        outcomes = Counter(record.outcome for record in self.records)
        parts = ", ".join(f"{outcomes[o]} {o.value}" for o in Outcome if outcomes[o])
        earlier = f" ({self.resumed} from before)" if self.resumed else ""
        yield f"Runs: {len(self.records)}{earlier}; {parts}."
        if self.others:
            yield f"The folder and its report also hold {self.others} run(s) of other sweeps."
        if len({(record.machine.id, record.jobs) for record in self.records}) > 1:
            yield "The runs differ in machine or --jobs, so the report keeps their times apart."
        if any(r.standing == "infeasible" for r in self.records):
            yield "Where not all vehicles can be served, --partial serves as many as possible."
        yield from _shortened(self._failures())
        yield from _shortened(
            [
                f"DISAGREEMENT: {r.solver} on {_case(r)}. {r.reason} Instance: {self._saved(r)}"
                for r in self.wrong
            ]
        )
        answers = Counter(r.standing for r in self.records if r.standing != "no-answer")
        if answers and not self.wrong:
            proven = f"{answers['exact']} of {answers.total()} answers"
            rest = ", ".join(
                f"{count} {name}" for name, count in answers.items() if name != "exact"
            )
            verdict = "No disagreement" if agree(self.records) else "No exact solver is confirmed"
            yield f"{verdict}. Proven exactly optimal: {proven}."
            if rest:
                yield f"The other answers: {rest}."

    def _failures(self) -> list[str]:
        """The first failure of each solver in each way."""
        first: dict[tuple[str, Outcome], Record] = {}
        for record in self.records:
            if record.outcome not in (Outcome.FINISHED, Outcome.SKIPPED):
                first.setdefault((record.solver, record.outcome), record)
        return [f"{r.outcome}: {r.solver} on {_case(r)}. {r.message}" for r in first.values()]

    def _saved(self, record: Record) -> str:
        return str(self.folder / (record.saved or ""))


def _case(record: Record) -> str:
    seed = "" if record.seed is None else f", seed {record.seed}"
    return f"{record.family}, N = {record.size}, K = {record.subchannels}{seed}"


def _shortened(lines: list[str]) -> Iterator[str]:
    yield from (f"  {line}" for line in lines[:_SHOWN])
    if len(lines) > _SHOWN:
        yield f"  … and {len(lines) - _SHOWN} more."
