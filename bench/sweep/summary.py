"""What a sweep came to, in a few lines or as JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from v2vmatch.bench.sweep.records import Outcome, Record, agree
from v2vmatch.bench.sweep.waiting import busy_notice
from v2vmatch.formulations.support.display import Tabular

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = 10
_FIRST = (
    "solver",
    "family",
    "size",
    "subchannels",
    "seed",
    "standing",
    "objective",
    "total",
    "cpu",
)


@dataclass(frozen=True, repr=False)
class Summary(Tabular):
    """The records of a plan.

    Attributes
    ----------
    folder
        None if the results were not kept.
    resumed, others
        How many of them were in the folder before, and how many other records it holds.
    """

    folder: Path | None
    records: Sequence[Record]
    resumed: int
    others: int

    @property
    def wrong(self) -> list[Record]:
        return [record for record in self.records if record.wrong]

    @property
    def improvements(self) -> list[Record]:
        return [record for record in self.records if record.beats is not None and not record.wrong]

    @property
    def agree(self) -> bool:
        return agree(self.records)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each record, with its ``seed``. The columns are the fields of results.jsonl."""
        import pandas as pd

        frame = pd.DataFrame([asdict(record) for record in self.records])
        frame["seed"] = pd.array([record.seed for record in self.records], "Int64")
        frame["outcome"] = [record.outcome.value for record in self.records]
        return frame[list(dict.fromkeys([*_FIRST, *frame.columns]))]

    def _headline(self) -> str:
        return " ".join(line.strip() for line in self.lines())

    def _shown(self) -> "pd.DataFrame":
        return self.to_frame()[list(_FIRST)]

    def as_json(self) -> dict[str, Any]:
        return {
            "agree": self.agree,
            "busy": bool(busy_notice(self.records)),
            "runs": len(self.records),
            "resumed": self.resumed,
            "outcomes": Counter(record.outcome.value for record in self.records),
            "standings": Counter(record.standing for record in self.records),
            "disagreements": [
                {"solver": r.solver, "reason": r.reason, "instance": self._saved(r)}
                for r in self.wrong
            ],
            "improvements": [
                {"solver": r.solver, "objective": r.objective, "allocation": self._saved(r)}
                for r in self.improvements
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
        yield from filter(None, [busy_notice(self.records)])
        yield from _shortened(self._failures())
        yield from _shortened(
            [
                f"DISAGREEMENT: {r.solver} on {_case(r)}. {r.reason} Instance: {self._saved(r)}"
                for r in self.wrong
            ]
        )
        yield from _shortened(
            [f"NEW BEST: {new_best(r)} Allocation: {self._saved(r)}" for r in self.improvements]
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
        return [
            f"{r.outcome}: {r.solver} on {_case(r)}. {r.message}{_gap(r)}" for r in first.values()
        ]

    def _saved(self, record: Record) -> str:
        return str(self.folder / (record.saved or "")) if self.folder else "not saved"


def new_best(record: Record) -> str:
    return (
        f"{record.solver} reaches {record.exact_objective} on {record.family}, and the library's "
        f"best known sum is {record.beats:.0f}."
    )


def _case(record: Record) -> str:
    seed = "" if record.seed is None else f", seed {record.seed}"
    return f"{record.family}, N = {record.size}, K = {record.subchannels}{seed}"


def _gap(record: Record) -> str:
    return "" if record.relative_gap is None else f" Its gap was {record.relative_gap:.3%}."


def _shortened(lines: list[str]) -> Iterator[str]:
    yield from (f"  {line}" for line in lines[:_SHOWN])
    if len(lines) > _SHOWN:
        yield f"  … and {len(lines) - _SHOWN} more."
