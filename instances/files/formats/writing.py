"""Writing an instance, in a format that gives the same instance back."""

import json
import os
from collections.abc import Iterator, Sequence, Sized
from itertools import product
from typing import IO, Any

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import AXES, Label
from v2vmatch.instances.files import stored
from v2vmatch.instances.files.source import PathLike
from v2vmatch.instances.files.tables import table_writing

INSTANCE_ENDINGS = (".json", ".npz", ".npy", *table_writing.TABLE_ENDINGS)
# Beyond these the file would be past the limits of reading.
_MOST_EDGES = {".json": 20_000_000, ".csv": 50_000_000, ".tsv": 50_000_000, ".xlsx": 1_000_000}


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write JSON, .npz, .npy or a long table (.csv, .tsv, .xlsx), perhaps gzipped, atomically."""
    ending = table_writing.check_ending(path, INSTANCE_ENDINGS)
    named = bool(stored.label_fields(instance))
    check_fits(path, instance.weights.shape, instance.clusters, instance.sense, named)
    if ending == ".xlsx":
        table_writing.write_workbook(path, {"weights": _long_rows(instance)})
    elif ending in table_writing.TABLE_ENDINGS:
        accents = not str(stored.label_fields(instance)).isascii()
        table_writing.write_delimited(path, _long_rows(instance), accents)
    else:
        with table_writing.writing(path) as file:
            {".json": _write_json, ".npz": _write_npz, ".npy": _write_npy}[ending](instance, file)


def check_fits(
    path: PathLike,
    shape: Sequence[int],
    clusters: Sequence[Sized],
    sense: str = "max",
    named: bool = False,
) -> None:
    """Refuse an instance that the path's format cannot hold. Its weights need not exist yet."""
    name, ending = os.fspath(path), table_writing.check_ending(path, INSTANCE_ENDINGS)
    held = {"the sense": sense != "max", "the clusters": len(clusters) > 1, "the names": named}
    if ending == ".npy" and (lost := [what for what, is_held in held.items() if is_held]):
        raise InputError(f"{name}: .npy would lose {' and '.join(lost)}. Use .npz, .json or .csv.")
    members = shape[0] if ending == ".json" else sum(map(len, clusters))
    edges = members * shape[1] * shape[2]
    if edges > _MOST_EDGES.get(ending, edges):
        raise InputError(
            f"{name}: {edges:,} weights are more than the {_MOST_EDGES[ending]:,} that are "
            f"written as {ending}. Use .npz."
        )


def _plain(weights: Floats) -> Any:
    """The weights as Python numbers, whole ones without a point."""
    cells = weights.astype(object)
    whole = (np.abs(weights) < 1e15) & (weights == np.rint(weights))
    cells[whole] = weights[whole].astype(np.int64)
    return cells


def _write_json(instance: Instance, file: IO[bytes]) -> None:
    fields: dict[str, Any] = {"format": stored.FORMAT, "sense": instance.sense}
    if instance.clusters != (tuple(range(instance.vehicles)),):
        fields["clusters"] = instance.clusters
    if labels := stored.label_fields(instance):
        fields["labels"] = labels
    file.write(f'{json.dumps(fields)[:-1]}, "weights": ['.encode())
    for i, weights in enumerate(instance.weights):
        cells = _plain(weights)
        cells[np.isinf(weights)] = None
        file.write(f"{',' if i else ''}\n {json.dumps(cells.tolist())}".encode())
    file.write(b"\n]}\n")


def _write_npz(instance: Instance, file: IO[bytes]) -> None:
    np.savez(
        file,
        format=stored.FORMAT,
        weights=instance.weights,
        sense=instance.sense,
        clusters=json.dumps(instance.clusters),
        labels=json.dumps(stored.label_fields(instance)),
    )


def _write_npy(instance: Instance, file: IO[bytes]) -> None:
    np.save(file, instance.weights)


def _long_rows(instance: Instance) -> Iterator[tuple[Label | float, ...]]:
    """A forbidden edge gets a row too, or a vehicle without any other would vanish."""
    label = instance.labels.of
    clustered = len(instance.clusters) > 1
    yield *AXES[:3], "weight" if instance.sense == "max" else "cost", *["cluster"] * clustered
    resources = list(
        product(
            [label("subframe", a) for a in range(instance.subframes)],
            [label("subchannel", k) for k in range(instance.subchannels)],
        )
    )
    for i, g in sorted((i, g) for g, cluster in enumerate(instance.clusters) for i in cluster):
        vehicle, cluster = label("vehicle", i), [label("cluster", g)] * clustered
        for resource, weight in zip(resources, _plain(instance.weights[i]).flat, strict=True):
            yield vehicle, *resource, weight, *cluster
