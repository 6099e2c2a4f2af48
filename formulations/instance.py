"""The data of problem (3)."""

import copy
import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from v2vmatch.formulations.array_kinds import is_xarray, own_labels
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.clusters import Clusters, as_clusters, cluster_names
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.labels import AXES, Labels
from v2vmatch.formulations.rows import AddedRows
from v2vmatch.formulations.weights import as_weights

Sense = Literal["max", "min"]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
    """Weights, a sense and clusters.

    Parameters
    ----------
    weights
        ``weights[i, a, k]`` is what vehicle ``i`` gains on subchannel ``k`` of subframe ``a``.
        Two dimensions mean one subchannel. ``-inf`` (``+inf`` when minimizing), ``None`` or a
        mask forbids an edge, and so does an entry that a sparse array lacks. An xarray is read
        by the names of its dimensions. A C-ordered float64 array is viewed, not copied.
    sense
        ``"max"`` or ``"min"``.
    clusters
        Vehicle indices per cluster, or a dict from each cluster's name to its vehicles' labels.
        They may overlap. One cluster by default.
    labels
        Names to use in messages and solution files.
    """

    weights: Floats
    sense: Sense
    clusters: Clusters
    labels: Labels
    added_rows: AddedRows | None = None  # a model's ``with_rows`` sets them

    def __init__(
        self,
        weights: object,
        sense: str = "max",
        clusters: Iterable[Iterable[Any]] | Mapping[Any, Iterable[Any]] | None = None,
        labels: Labels | None = None,
    ) -> None:
        check_sense(sense)
        object.__setattr__(self, "weights", as_weights(weights, sense))
        object.__setattr__(self, "sense", sense)
        if is_xarray(weights):
            own, groups = own_labels(weights)
            own, clusters = (
                (own, groups) if clusters is None else (replace(own, cluster=None), clusters)
            )
            labels = Labels(*(getattr(labels, axis, None) or getattr(own, axis) for axis in AXES))
        labels = labels or Labels()
        if clusters is not None and isinstance(clusters, Mapping) and labels.cluster is None:
            labels = replace(labels, cluster=cluster_names(clusters))
        object.__setattr__(self, "clusters", as_clusters(clusters, self.vehicles, labels))
        object.__setattr__(self, "labels", labels)
        _check_labels(self.labels, (*self.weights.shape, len(self.clusters)))

    def __repr__(self) -> str:
        shape = " × ".join(map(str, self.weights.shape))
        return f"Instance({shape}, {self.sense}, {len(self.clusters)} cluster(s))"

    @property
    def vehicles(self) -> int:
        return int(self.weights.shape[0])

    @property
    def subframes(self) -> int:
        return int(self.weights.shape[1])

    @property
    def subchannels(self) -> int:
        return int(self.weights.shape[2])

    @property
    def sign(self) -> int:
        """The factor that turns weights into gains to maximize."""
        return 1 if self.sense == "max" else -1

    @property
    def overlapping(self) -> bool:
        """Whether some vehicle belongs to several clusters."""
        return sum(map(len, self.clusters)) > self.vehicles

    @property
    def separable(self) -> bool:
        """Whether each cluster is an assignment problem of its own."""
        return self.added_rows is None and not self.overlapping

    def gains(self) -> Floats:
        """The weights as gains to maximize, with ``-inf`` on forbidden edges."""
        return self.weights if self.sense == "max" else -self.weights

    def with_weights(self, weights: object) -> "Instance":
        """The same sense, clusters and labels with other weights."""
        checked = as_weights(weights, self.sense)
        if checked.shape != self.weights.shape:
            return Instance(checked, self.sense, self.clusters, self.labels)
        instance = copy.copy(self)  # checking many clusters again would take longest
        object.__setattr__(instance, "weights", checked)
        return instance

    def with_added_rows(self, rows: AddedRows | None) -> "Instance":
        """The same instance with these rows in place of its own."""
        instance = copy.copy(self)
        object.__setattr__(instance, "added_rows", rows)
        return instance

    def digest(self) -> str:
        """SHA-256 of the shape, sense, clusters and weights. Labels do not count."""
        digest = hashlib.sha256(
            json.dumps([self.weights.shape, self.sense, self.clusters]).encode()
        )
        for rows in np.array_split(self.weights, 1 + self.weights.size // 2**16):
            digest.update((rows + 0.0).astype("<f8", copy=False).tobytes())  # -0.0 becomes 0.0
        return digest.hexdigest()


def memberships(instance: Instance) -> list[list[int]]:
    """The clusters of each vehicle."""
    clusters: list[list[int]] = [[] for _ in range(instance.vehicles)]
    for g, cluster in enumerate(instance.clusters):
        for i in cluster:
            clusters[i].append(g)
    return clusters


def check_sense(sense: object) -> None:
    """Refuse anything but the two senses."""
    if not isinstance(sense, str) or sense not in ("max", "min"):
        raise InputError(f'sense: found {sense!r}. Give "max" or "min".')


def _check_labels(labels: Labels, sizes: tuple[int, ...]) -> None:
    for axis, size in zip(AXES, sizes, strict=True):
        names = getattr(labels, axis)
        if names is not None and not len(names) == len(set(names)) == size:
            raise InputError(f"labels: give {size} distinct {axis} names.")
