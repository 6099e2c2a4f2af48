"""The plan that a preset or a file, the flags and a user's instances make together."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from v2vmatch.bench.sweep.plan import Block, Plan
from v2vmatch.bench.sweep.presets import preset
from v2vmatch.bench.sweep.sources import UserFile
from v2vmatch.formulations.errors import InputError


def planned(
    base: Plan | None,
    axes: Mapping[str, Any],
    options: Mapping[str, Any],
    files: tuple[UserFile, ...],
) -> Plan:
    """A flag replaces its key in every block, and files add a block. None is a flag left out."""
    axes = {name: value for name, value in axes.items() if value is not None}
    options = {name: value for name, value in options.items() if value is not None}
    if base is None and not axes and not files:
        base = preset("quick")
    elif base is None:
        generated = not files or "families" in axes or "sizes" in axes
        base = Plan((Block(),) if generated else ())
    blocks = [replace(block, **axes) for block in base.blocks]
    if files:
        solvers = axes.get("solvers") or (blocks[0] if blocks else Block()).solvers
        blocks.append(Block(solvers, families=(), files=files))
    plan = Plan(tuple(blocks), replace(base.options, **options))
    if not plan.options.partial and any(map(_overloaded, blocks)):
        raise InputError(
            "overloaded: this family has more vehicles than subframes, so not all can be served. "
            "To serve as many as possible, pass --partial (in a plan, partial = true)."
        )
    return plan


def _overloaded(block: Block) -> bool:
    return "overloaded" in block.families and max(block.sizes) > (block.subframes or 1)
