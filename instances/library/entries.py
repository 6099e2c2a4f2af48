"""The library: named instances as recipes, with the best that is known of each."""

import difflib
import json
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance, Sense
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe

TIERS = ("easy", "hard", "open")


@dataclass(frozen=True)
class Entry:
    """One named instance. Its weights are whole numbers, and the objective is their sum.

    Attributes
    ----------
    objective, allocation
        The best known.
    bound
        No allocation does better. Outside the tier ``open`` it equals the objective.
    shape, clusters
        Vehicles × subframes × subchannels, and the number of clusters.
    sha256
        The instance's ``digest()``.
    version
        That of the library.
    """

    name: str
    tier: str
    objective: int
    bound: int
    sense: Sense
    shape: tuple[int, int, int] = field(repr=False)
    clusters: int = field(repr=False)
    recipe: Recipe = field(repr=False)
    sha256: str = field(repr=False)
    allocation: Allocation = field(repr=False, compare=False)
    version: int = field(repr=False)

    def instance(self) -> Instance:
        """Generate it. ``InputError`` if this installation draws other weights."""
        instance = generate(self.recipe)
        if (digest := instance.digest()) != self.sha256:
            raise InputError(
                f"{self.name}: its recipe gives another instance with NumPy {np.__version__}. "
                f"The SHA-256 sum is {digest}, and should be {self.sha256}. Try an older NumPy."
            )
        return instance

    def beaten_by(self, objective: float | Fraction) -> bool:
        """Whether a sum is better than the best known."""
        return objective > self.objective if self.sense == "max" else objective < self.objective


def select(*wanted: str) -> tuple[Entry, ...]:
    """The entries of these tiers and names, in the library's order. Without any, all."""
    entries = [_entry(stored) for stored in _stored()["entries"]]
    known = [*TIERS, *(entry.name for entry in entries)]
    for word in wanted:
        if not isinstance(word, str) or word not in known:
            near = difflib.get_close_matches(str(word), known, 1)
            raise InputError(
                f"library: there is no tier or instance {word!r}. "
                + (f"Did you mean {near[0]}? " if near else "")
                + f"The tiers are {', '.join(TIERS)}, and `v2vmatch library` lists the names."
            )
    return tuple(e for e in entries if not wanted or e.name in wanted or e.tier in wanted)


@cache
def _stored() -> Any:
    return json.loads(resources.files(__package__).joinpath("entries.json").read_bytes())


def _entry(stored: dict[str, Any]) -> Entry:
    made = {
        "shape": tuple(stored["shape"]),
        "recipe": Recipe(**stored["recipe"]),
        "allocation": Allocation(**stored["allocation"]),
        "version": _stored()["version"],
    }
    return Entry(**stored | made)
