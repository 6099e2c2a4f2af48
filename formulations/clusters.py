"""Turning what a caller passes into the vehicle indices of each cluster."""

from collections import Counter
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from v2vmatch.formulations.array_kinds import is_frame
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.labels import Label, Labels

Clusters = tuple[tuple[int, ...], ...]


def cluster_names(given: Mapping[Any, Any]) -> tuple[Label, ...]:
    """The keys as labels."""
    return tuple(int(name) if isinstance(name, Integral) else str(name) for name in given)


def as_clusters(given: Any, vehicles: int, labels: Labels) -> Clusters:
    """A row holds indices, or names. In a dict, numbers are labels too if the vehicles' are."""
    if given is None:
        return (tuple(range(vehicles)),)
    named = isinstance(given, Mapping)
    try:
        rows = given.values() if named else np.asarray(given) if is_frame(given) else given
        clusters = [_members(row) for row in rows]
    except (TypeError, RuntimeError):
        raise InputError("clusters: give a list of vehicle indices for each cluster.") from None
    keys = cluster_names(given) if named else range(len(clusters))
    index = {label: i for i, label in enumerate(labels.vehicle or ())}
    by_label = named and any(not isinstance(label, str) for label in index)

    def name(i: int) -> str:
        return labels.describe("vehicle", i) if i < len(index) else f"vehicle {i}"

    for key, cluster in zip(keys, clusters, strict=True):
        if not cluster and (vehicles or len(clusters) > 1):
            raise InputError(f"clusters[{key!r}] is empty. Remove it.")
        for place, i in enumerate(cluster):
            if by_label or type(i) is not int or not 0 <= i < vehicles:
                cluster[place] = _index(key, _plain(i), vehicles, index, by_label)
        if len(set(cluster)) < len(cluster):
            repeated = Counter(cluster).most_common(1)[0][0]
            raise InputError(f"clusters[{key!r}] lists {name(repeated)} twice. List it once.")
    if left_out := set(range(vehicles)).difference(*clusters):
        raise InputError(
            f"clusters: {name(min(left_out))} is in no cluster. "
            "Add it to one, or give it a cluster of its own."
        )
    return tuple(map(tuple, clusters)) or ((),)


def _members(row: Any) -> list[Any]:
    if isinstance(row := _plain(row), str):
        raise TypeError
    return list(row)


def _plain(given: Any) -> Any:
    """Another library's array or scalar as Python's own."""
    for method in ("tolist", "as_py"):
        if hasattr(given, method):
            return getattr(given, method)()
    return np.asarray(given).tolist() if hasattr(given, "__array__") else given


def _index(key: Label, member: Any, vehicles: int, index: dict[Label, int], by_label: bool) -> int:
    whole = isinstance(member, Integral) and not isinstance(member, bool)
    if (isinstance(member, str) or (whole and by_label)) and index.get(member, vehicles) < vehicles:
        return index[member]
    if whole and not by_label and 0 <= member < vehicles:
        return int(member)
    wanted = f"vehicle indices from 0 to {vehicles - 1}"
    if index and (by_label or isinstance(member, str)):
        wanted = f"the vehicles' labels, such as {next(iter(index))!r}"
    raise InputError(f"clusters[{key!r}] holds {member!r}. Give {wanted}.")
