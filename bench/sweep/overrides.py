"""The plan that a preset or a file, the flags and a user's instances make together."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from v2vmatch.bench.sweep.plan import ON_LIBRARY, Block, Plan
from v2vmatch.bench.sweep.presets import preset
from v2vmatch.bench.sweep.sources import UserFile
from v2vmatch.formulations.errors import InputError
from v2vmatch.solvers.running.brackets import split_names

# By a flag's name: its key in a block, and the type of its items.
_LISTS: dict[str, tuple[str, type]] = {
    "solver": ("solvers", str),
    "family": ("families", str),
    "library": ("library", str),
    "sizes": ("sizes", int),
    "subchannels": ("subchannels", int),
    "overlaps": ("overlaps", float),
}


def as_list(given: Any) -> list[Any]:
    """None is no item, and one item needs no list around it."""
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str | os.PathLike)
    return list(given) if several else [given]


def plain(given: Any) -> Any:
    """A number of NumPy as Python's own."""
    return given.item() if getattr(given, "shape", None) == () else given


def axes_of(flags: Mapping[str, Any], prefix: str = "--") -> dict[str, Any]:
    """A block's lists from flags or keywords, whose texts may hold commas. None if not given."""
    return {
        _LISTS[flag][0]: _items(prefix + flag, as_list(given), _LISTS[flag][1]) or None
        for flag, given in flags.items()
    }


def _items(flag: str, given: list[Any], kind: type) -> tuple[Any, ...]:
    items = []
    for one in given:
        if not isinstance(one, str):
            items.append(plain(one))  # a block checks its type
            continue
        try:
            items += [kind(word) for word in split_names(one)]
        except ValueError:
            numbers = "whole numbers" if kind is int else "numbers"
            raise InputError(
                f"{flag}: found {one!r}. Give {numbers} with commas between them."
            ) from None
    return tuple(items)


def planned(
    base: Plan | None,
    axes: Mapping[str, Any],
    options: Mapping[str, Any],
    files: tuple[UserFile, ...],
) -> Plan:
    """A flag replaces its key in every block, and files and the library each add a block.

    None is a flag that was left out.
    """
    axes = {name: plain(value) for name, value in axes.items() if value is not None}
    options = {name: plain(value) for name, value in options.items() if value is not None}
    library = axes.pop("library", ())
    if base is None and not (axes or files or library):
        base = preset("quick")
    elif base is None:
        generated = not (files or library) or "families" in axes or "sizes" in axes
        base = Plan((Block(),) if generated else ())
    blocks = [replace(block, **axes) for block in base.blocks]
    solvers = axes.get("solvers") or (blocks[0] if blocks else Block()).solvers
    if files:
        blocks.append(Block(solvers, families=(), files=files))
    if library:
        blocks.append(Block(axes.get("solvers", ON_LIBRARY), families=(), library=library))
    plan = Plan(tuple(blocks), replace(base.options, **options))
    if not plan.options.partial and any(map(_overloaded, blocks)):
        raise InputError(
            "overloaded: this family has more vehicles than subframes, so not all can be served. "
            "To serve as many as possible, pass --partial (in a plan, partial = true)."
        )
    return plan


def _overloaded(block: Block) -> bool:
    return "overloaded" in block.families and max(block.sizes) > (block.subframes or 1)
