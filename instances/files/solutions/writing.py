"""Writing a solution in the user's own names."""

import json
from collections.abc import Iterator
from typing import Any

from v2vmatch.formulations.allocation import UNALLOCATED
from v2vmatch.formulations.certificate import trees_of
from v2vmatch.formulations.check.objective import OBJECTIVES
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import AXES
from v2vmatch.instances.files import stored
from v2vmatch.instances.files.solutions.certificates import certificate_fields
from v2vmatch.instances.files.solutions.solution import NEWEST_FORMAT, Solution
from v2vmatch.instances.files.source import PathLike
from v2vmatch.instances.files.tables import table_writing

SOLUTION_ENDINGS = (".json", *table_writing.TABLE_ENDINGS)
_OF_FORMAT_1 = (None, "sum", "max-min")


def solution_document(instance: Instance, solution: Solution) -> dict[str, Any]:
    """The solution as JSON values."""
    _, *rows = allocation_rows(instance, solution)
    document = _summary(instance, solution)
    if solution.criterion and OBJECTIVES[solution.criterion].leaves_out:
        document["unserved"] = [row[0] for row in rows if row[1] is None]
    return document | {
        "allocation": [{"vehicle": i, "subframe": a, "subchannel": k} for i, a, k, _ in rows],
        "certificate": certificate_fields(instance, solution.certificate),
    }


def allocation_rows(instance: Instance, solution: Solution) -> Iterator[tuple[Any, ...]]:
    """A header, and then each vehicle with its resource and its weight, or with None."""
    yield *AXES[:3], "weight"
    if (allocation := solution.allocation) is None:
        return
    vehicles, subframes, subchannels = (
        getattr(instance.labels, axis) or range(size)
        for axis, size in zip(AXES, instance.weights.shape, strict=False)
    )
    weights = iter(allocation.pick(instance.weights).tolist())
    resources = allocation.subframe.tolist(), allocation.subchannel.tolist()
    for vehicle, a, k in zip(vehicles, *resources, strict=True):
        if a == UNALLOCATED:
            yield vehicle, None, None, None
        else:
            whole = (weight := next(weights)).is_integer() and abs(weight) < 1e15
            yield vehicle, subframes[a], subchannels[k], int(weight) if whole else weight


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
    newer = solution.criterion not in _OF_FORMAT_1 or trees_of(solution.certificate)
    return {
        "format": NEWEST_FORMAT if newer else 1,
        "status": solution.status,
        "objective": solution.objective,
        "bound": solution.bound,
        "proof": solution.proof,
        "solver": solution.solver,
        "code": solution.code,
        "criterion": solution.criterion,
        "sense": instance.sense,
        "instance": solution.digest,
    }


def _as_text(document: dict[str, Any]) -> str:
    """A line a field and a line a vehicle, so that two files compare well."""

    def value(content: Any) -> str:
        if not (isinstance(content, list) and content):
            return json.dumps(content, allow_nan=False)
        if content is document["allocation"]:  # in one call; a label's quotes are escaped
            entries = json.dumps(content)[1:-1].replace(', {"vehicle": ', ',\n  {"vehicle": ')
        else:
            entries = ",\n  ".join(map(json.dumps, content))
        return f"[\n  {entries}\n ]"

    return "{\n" + ",\n".join(f' "{name}": {value(v)}' for name, v in document.items()) + "\n}\n"
