"""The ready-made sweeps. Each block feeds a claim or a figure of the report."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from v2vmatch.bench.sweep.plan import Block, Plan, RunOptions
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.solvers.running import registry

_OURS = ("hungarian", "auto", "auction")
_REDUCED = (*_OURS, "scipy")
_SEARCH = ("pulp", "cpsat")
_LIBRARIES = ("lap", "lapjv", "fastlap", "ortools-lsa")
_ON_OVERLAP = ("pulp", "cpsat", "pulp-reduced", "cpsat-reduced", "lagrangian")
_LAYERS = ("pulp", "highs", "pyomo", "linopy")
_BACK_ENDS = ("cpsat", "scip", "pulp-cbc", "min-cost-flow")
# Each solver differs from the one before it in one thing: what it solves, and that difference.
STEPS = {
    "pulp": ("(3) in PuLP on HiGHS", ""),
    "highs": ("(3) handed to HiGHS as a matrix", "the modelling layer"),
    "highs[form=reduced]": ("(6), the same way", "the paper's reduction"),
    "highs[form=reduced,relax=true]": ("The LP of (6)", "total unimodularity"),
    "hungarian": ("Hungarian", "the algorithm"),
}

_TYPICAL = ("independent",)
_HARDEST = ("machol-wien",)
_OTHERS = ("effects", "ties", "sparse", "under-loaded", "uniform", "freeway")
_NOT_RATES = ("heavy-tailed", "levels", "stand-ins", "line", "wide")
_OVERLAPPING = ("junction", "chain", "ring")
_ROADS = ("window", "neighbourhood", "grid")
_SMALL = (10, 14, 20, 28, 40, 70)
_BETWEEN = (32, 36, 45, 56, 63, 80, 90, 112, 125, 160, 180, 225, 250, 315, 350, 380)

# The three formulations and the steps between them, at the paper's size.
_HEADLINE = Block((*STEPS, "cpsat"), _TYPICAL, (100,), seeds=5)
# What the claims need. A verdict repeats only with many sizes, all on one side of the cache's size.
_CLAIMS = (
    Block(("hungarian",), _HARDEST, (110, 150, 200, 270, 360, 480, 640, 860), seeds=2),
    Block(("hungarian",), _TYPICAL, (*_SMALL, 50, 100, 140, 200, 280, 400, 500), (1, 7), seeds=3),
    Block(("hungarian",), _TYPICAL, _BETWEEN, (1, 7), seeds=2),
    Block(("hungarian",), _TYPICAL, (70,), (1, 4, 8, 16, 24, 32, 48, 64, 96, 128, 160, 208), 5),
    Block(("hungarian",), _TYPICAL, (100,), (1, 16, 32, 64), seeds=5),
)


def _quick() -> Plan:
    blocks = (
        _HEADLINE,
        Block(("hungarian", "cpsat"), _TYPICAL, (100,), seeds=12),  # they make the opening factor
        *_CLAIMS,
        # Agreement on every family.
        Block(_REDUCED + _SEARCH, _HARDEST + _OTHERS + _NOT_RATES, (12,)),
        # Growth of the general solvers, up to the paper's size. The least show their fixed cost.
        Block(_REDUCED + _SEARCH, _TYPICAL, (2, 3, 4, 7, *_SMALL, 50), seeds=2),
        Block(("cpsat-default",), _TYPICAL, (5, 7, 10, 14, 20)),
        # Growth of the reduced form, up to the period of 100 ms.
        Block(_REDUCED, _TYPICAL, (100,), seeds=5),
        Block(_REDUCED, _TYPICAL, (200, 400, 700, 1000)),
        Block(_REDUCED, _HARDEST, (40, 110, 270, 480, 860)),
        Block(_ON_OVERLAP, _OVERLAPPING, (10,), overlaps=(0.2, 0.6)),
        Block(_ON_OVERLAP, _ROADS, (4,), (3,)),
    )
    return Plan(blocks)


def _full() -> Plan:
    reduced = _REDUCED + _LIBRARIES
    blocks = (
        replace(_HEADLINE, seeds=10),
        *(replace(block, seeds=5) for block in _CLAIMS),
        Block(reduced + _SEARCH, _HARDEST + _OTHERS, (10, 20, 40)),
        Block(_REDUCED + _SEARCH, _NOT_RATES, (12,)),
        Block(reduced + _SEARCH, _TYPICAL, (2, 3, 4, 7, *_SMALL, 100), seeds=3),
        Block(_SEARCH, _TYPICAL, (140, 200, 280)),
        Block(("cpsat-default",), _TYPICAL, (5, 7, *_SMALL, 100)),
        Block(("cpsat-default",), ("effects", "ties", "sparse"), (10, 20, 40)),
        Block(reduced, _TYPICAL, (200, 400, 700, 1000, 1400, 2000)),
        Block(_OURS, _TYPICAL, (2600, 3400)),
        Block(("auto", "auction"), _TYPICAL, (4400,)),
        Block(reduced, _HARDEST, (110, 270, 480, 860)),
        Block(_REDUCED, _HARDEST, (1400, 2000)),
        Block(("auto", "auction"), _HARDEST, (2600,)),
        Block(_REDUCED, _OTHERS, (100, 200, 400)),
        Block(_REDUCED, ("effects", "ties", "sparse"), (1000, 2000)),
        # Past a share of 2/3 a ring has no allocation.
        Block(_ON_OVERLAP, _OVERLAPPING, (20,), overlaps=(0.1, 0.2, 0.4, 0.6), seeds=4),
        Block(("auto", "pulp-reduced", "cpsat-reduced"), _ROADS, (20,), (3,)),
    )
    return Plan(blocks)


def _models() -> Plan:
    blocks = (
        replace(_HEADLINE, seeds=10),
        Block((*_LAYERS, *_BACK_ENDS, *STEPS), _TYPICAL, (10, 20, 40, 70, 100), seeds=3),
        Block(_LAYERS + _BACK_ENDS, _TYPICAL, (140,)),
        Block(("highs[form=pairwise]",), _TYPICAL, (10, 14, 20), seeds=3),
    )
    return Plan(blocks, RunOptions(time_limit=30))


def for_pytest(axes: Mapping[str, Any]) -> Plan:
    """The cases of ``pytest --benchmark-only``: its options' alone, if any is given."""
    three = Block(("pulp", "cpsat", "hungarian"), _TYPICAL, (10, 20, 40, 70, 100), seeds=3)
    blocks = (
        replace(three, subchannels=(3, 7)),
        Block(("hungarian",), _TYPICAL, (*three.sizes, 140, 200, 280, 400), (1, 7), seeds=3),
        Block(("hungarian",), _TYPICAL, _BETWEEN[::2], (1, 7), seeds=3),
        Block(("hungarian",), _TYPICAL, (100,), (2, 16, 32, 64), seeds=3),
        Block(("hungarian",), _HARDEST, (110, 200, 360, 480, 640, 860), seeds=3),
    )
    given = {name: value for name, value in axes.items() if value is not None}
    return Plan((replace(three, **given),) if given else blocks, RunOptions(time_limit=60))


PRESETS: dict[str, Callable[[], Plan]] = {"quick": _quick, "full": _full, "models": _models}


def preset(name: str, note: Callable[[str], object] = str) -> Plan:
    """A ready-made plan, without the solvers that are not installed. ``note`` is told of those."""
    if name not in PRESETS:
        raise InputError(f"There is no preset {name!r}. Choose from {', '.join(PRESETS)}.")
    plan = PRESETS[name]()
    absent = [solver for solver in map(registry.find, plan.solvers()) if not solver.available()]
    for install, solvers in grouped(absent, lambda solver: solver.install).items():
        note(
            f"Left out, as not installed: {', '.join(s.name for s in solvers)}. To add: {install}."
        )
    names = {solver.name for solver in absent}
    blocks = (
        replace(b, solvers=tuple(s for s in b.solvers if s not in names)) for b in plan.blocks
    )
    return replace(plan, blocks=tuple(blocks))
