"""Where a run's instance comes from: a recipe, or a user's file that has been read."""

from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from v2vmatch.formulations.instance import Instance, memberships
from v2vmatch.instances.families import generation, layouts
from v2vmatch.instances.library.entries import Entry
from v2vmatch.instances.recipe import Recipe


@dataclass(frozen=True)
class UserFile:
    """A file's instance travels with its runs, since a Dask worker may not see the file."""

    name: str
    digest: str
    instance: Instance = field(compare=False)


Source = Recipe | UserFile


def user_file(path: Path, instance: Instance) -> UserFile:
    """A file goes by its last name, since records get published."""
    name = "standard input" if str(path) == "-" else path.name.encode(errors="replace").decode()
    return UserFile(name, instance.digest(), instance)


@cache
def library_file(entry: Entry) -> UserFile:
    """It goes by its name, and is checked against its SHA-256 sum here."""
    return UserFile(entry.name, entry.sha256, entry.instance())


def shares_vehicles(family: str) -> bool:
    """Whether the overlap share means anything to a family."""
    known = generation.FAMILIES.get(family)
    return known is not None and known.layout in (layouts.junction, layouts.chain, layouts.ring)


def make(source: Source) -> Instance:
    if isinstance(source, Recipe):
        return generation.generate(source)
    given = source.instance
    return given.with_weights(given.weights)  # pickling may leave the weights writable


def outline(source: Source) -> dict[str, Any]:
    """The fields of a record that are known without making the instance."""
    if isinstance(source, Recipe):
        return {
            "family": source.family,
            "recipe": asdict(source),
            "size": source.vehicles,
            "subchannels": source.subchannels,
            "overlap": source.overlap,
        }
    return {
        "family": source.name,
        "recipe": None,
        "digest": source.digest,
        "size": max(map(len, source.instance.clusters)),
        "subchannels": source.instance.subchannels,
        "overlap": shared_part(source.instance),
    }


def shared_part(instance: Instance) -> float:
    """The mean share of a cluster's vehicles that other clusters hold too."""
    clusters_of = memberships(instance)
    shares = [sum(len(clusters_of[i]) > 1 for i in c) / len(c) for c in instance.clusters]
    return sum(shares) / len(shares)
