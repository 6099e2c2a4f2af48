"""Writing a solution in the user's own names."""

import json
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from v2vmatch.formulations.allocation import UNALLOCATED
from v2vmatch.formulations.certificate import trees_of
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import AXES
from v2vmatch.formulations.verdict import plain
from v2vmatch.instances.files import stored
from v2vmatch.instances.files.solutions.certificates import certificate_fields
from v2vmatch.instances.files.solutions.solution import NEWEST_FORMAT, Solution
from v2vmatch.instances.files.source import PathLike
from v2vmatch.instances.files.tables import table_writing

SOLUTION_ENDINGS = (".json", *table_writing.TABLE_ENDINGS)


def solution_document(instance: Instance, solution: Solution) -> dict[str, Any]:
    """The solution as JSON values."""
    _, *rows = allocation_rows(instance, solution)
    document = _summary(instance, solution)
    if solution.criterion == "partial":
        document["unserved"] = [row[0] for row in rows if row[1] is None]
    return document | {
        "allocation": [dict(zip(AXES[:3], row[:3], strict=True)) for row in rows],
        "certificate": certificate_fields(instance, solution.certificate),
    }


def allocation_rows(instance: Instance, solution: Solution) -> Iterator[tuple[Any, ...]]:
    """A header, and then each vehicle with its resource and its weight, or with None."""
    yield *AXES[:3], "weight"
    if (allocation := solution.allocation) is not None:
        for i, edge in enumerate(zip(allocation.subframe, allocation.subchannel, strict=True)):
            if edge[0] == UNALLOCATED:
                yield instance.labels.of("vehicle", i), None, None, None
                continue
            weight = float(instance.weights[i, *edge])
            names = (instance.labels.of(*named) for named in zip(AXES, (i, *edge), strict=False))
            yield *names, plain(Fraction(weight)) if abs(weight) < 1e15 else weight


def write_solution(instance: Instance, solution: Solution, path: PathLike) -> None:
    """Write JSON, CSV, TSV or a workbook, atomically. Only JSON holds the certificate."""
    ending = table_writing.check_ending(path, SOLUTION_ENDINGS)
    rows = allocation_rows(instance, solution)
    if ending == ".json":
        with table_writing.writing(path) as file:
            file.write(_as_text(solution_document(instance, solution)).encode())
    elif ending == ".xlsx":
        fields = _summary(instance, solution).items()
        summary = [(name, value) for name, value in fields if value is not None and name != "bound"]
        table_writing.write_workbook(path, {"allocation": rows, "summary": summary})
    else:
        table_writing.write_delimited(path, rows, not str(stored.label_fields(instance)).isascii())


def _summary(instance: Instance, solution: Solution) -> dict[str, Any]:
    newer = solution.criterion == "partial" or trees_of(solution.certificate)
    return {
        "format": NEWEST_FORMAT if newer else 1,
        "status": solution.status,
        "objective": solution.objective,
        "bound": solution.bound,
        "proof": solution.proof,
        "solver": solution.solver,
        "criterion": solution.criterion,
        "sense": instance.sense,
        "instance": solution.digest,
    }


def _as_text(document: dict[str, Any]) -> str:
    """A line a field and a line a vehicle, so that two files compare well."""

    def value(content: Any) -> str:
        if isinstance(content, list) and content:
            return "[\n" + ",\n".join(f"  {json.dumps(entry)}" for entry in content) + "\n ]"
        return json.dumps(content, allow_nan=False)

    return "{\n" + ",\n".join(f' "{name}": {value(v)}' for name, v in document.items()) + "\n}\n"
