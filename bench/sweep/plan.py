"""What a sweep is asked to run."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from v2vmatch.bench.sweep.sources import Source, UserFile, library_file, shares_vehicles
from v2vmatch.formulations.check.objective import chosen_objective
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.families.generation import SUMMARIES
from v2vmatch.instances.library.entries import select
from v2vmatch.instances.recipe import Recipe

MOST_RUNS = 1_000_000
# The library has overlapping clusters, and instances too large for the full form.
ON_LIBRARY = ("auto", "pulp-reduced", "cpsat-reduced")


@dataclass(frozen=True)
class RunOptions:
    """What every run is allowed (seconds, MiB of added memory, threads), and what it seeks."""

    time_limit: float = 10.0
    memory_limit: float = 4096.0
    threads: int = 1
    objective: str = "sum"
    partial: bool = False
    logs: bool = False

    def __post_init__(self) -> None:
        for name, unit in (("time_limit", "seconds"), ("memory_limit", "MiB")):
            value = getattr(self, name)
            if type(value) not in (int, float) or not 0 < value < 1e12:
                raise InputError(f"{name}: found {value!r}. Give a positive number of {unit}.")
            object.__setattr__(self, name, float(value))  # 5 and 5.0 are the same setting
        if type(self.threads) is not int or not 1 <= self.threads <= 1024:
            raise InputError(f"threads: found {self.threads!r}. Give a whole number, 1 to 1024.")
        for name in ("partial", "logs"):
            if type(value := getattr(self, name)) is not bool:
                raise InputError(f"{name}: found {value!r}. Give true or false.")
        chosen_objective(self.objective, self.partial)

    @property
    def criterion(self) -> str:
        """The pipeline's objective: sum, max-min or partial."""
        return chosen_objective(self.objective, self.partial).name

    @property
    def memory_bytes(self) -> int:
        return round(self.memory_limit * 2**20)


@dataclass(frozen=True)
class Block:
    """Every solver on every file, and on families × sizes × subchannels × overlaps × seeds.

    Attributes
    ----------
    seeds
        How many: they count from 0.
    overlaps
        Shares for the families whose clusters overlap. The others run once, at 0.
    subframes, clusters, whole
        As in a recipe.
    library
        Tiers and names.
    """

    solvers: tuple[str, ...] = ("hungarian", "pulp", "cpsat")
    families: tuple[str, ...] = ("independent",)
    sizes: tuple[int, ...] = (10, 20, 40)
    subchannels: tuple[int, ...] = (7,)
    seeds: int = 1
    overlaps: tuple[float, ...] = (0.3,)
    subframes: int | None = None
    clusters: int | None = None
    whole: bool = True
    files: tuple[UserFile, ...] = ()
    library: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self._check_names()
        self._check_numbers()

    def _check_names(self) -> None:
        for name in ("solvers", "sizes", "subchannels", "overlaps"):
            if not getattr(self, name):
                raise InputError(f"{name}: the list is empty. Give at least one.")
        if not (self.families or self.files or self.library):
            raise InputError("families: the list is empty. Give a family or a file.")
        if self.library:
            select(*self.library)
        for name in (*self.solvers, *self.families):
            if not isinstance(name, str):
                raise InputError(f"Found {name!r} among the solvers and families. Give names.")
        for family in self.families:
            if family not in SUMMARIES:
                raise InputError(
                    f"There is no family {family!r}. Choose from {', '.join(SUMMARIES)}."
                )

    def _check_numbers(self) -> None:
        if type(self.seeds) is not int or self.seeds < 1:
            raise InputError(f"seeds: found {self.seeds!r}. Give how many, from 1 up.")
        for name, values in (("sizes", self.sizes), ("subchannels", self.subchannels)):
            for value in values:
                if type(value) is not int or value < 1:
                    raise InputError(f"{name}: found {value!r}. Give a whole number from 1 up.")
        for share in self.overlaps:
            if type(share) not in (int, float) or not 0 <= share <= 1:
                raise InputError(f"overlaps: found {share!r}. Give a share from 0 to 1.")
        if type(self.whole) is not bool:
            raise InputError(f"whole: found {self.whole!r}. Give true or false.")
        Recipe("", subframes=self.subframes, clusters=self.clusters)  # which checks these two
        axes = (self.solvers, self.families, self.sizes, self.subchannels, self.overlaps)
        if (runs := self.seeds * math.prod(map(len, axes))) > MOST_RUNS:
            raise InputError(f"{runs:,} runs are more than {MOST_RUNS:,}. Ask for fewer.")

    def sources(self) -> Iterator[Source]:
        yield from self.files
        yield from map(library_file, select(*self.library) if self.library else ())
        for family in self.families:
            overlaps = self.overlaps if shares_vehicles(family) else (0.0,)
            for size, k, overlap, seed in itertools.product(
                self.sizes, self.subchannels, overlaps, range(self.seeds)
            ):
                yield Recipe(
                    family, size, k, seed, self.subframes, self.clusters, float(overlap), self.whole
                )


@dataclass(frozen=True)
class Plan:
    """Blocks under common options."""

    blocks: tuple[Block, ...]
    options: RunOptions = field(default_factory=RunOptions)

    def solvers(self) -> list[str]:
        return list(dict.fromkeys(name for block in self.blocks for name in block.solvers))

    def runs(self) -> list[tuple[str, Source]]:
        """Each solver and instance once, however many blocks hold them."""
        return list(
            dict.fromkeys(
                (name, source)
                for block in self.blocks
                for source in block.sources()
                for name in block.solvers
            )
        )
