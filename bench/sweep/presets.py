"""The two ready-made sweeps. Each block feeds a claim or a figure of the report."""

from collections.abc import Callable

from v2vmatch.bench.sweep.plan import Block, Plan, RunOptions
from v2vmatch.formulations.errors import InputError
from v2vmatch.solvers.running import registry

_OURS = ("hungarian", "auto", "auction")
_REDUCED = (*_OURS, "scipy")
_SEARCH = ("pulp", "cpsat")
_LIBRARIES = ("lap", "lapjv", "fastlap", "ortools-lsa")
_ON_OVERLAP = ("pulp", "cpsat", "pulp-reduced", "cpsat-reduced", "lagrangian")

_TYPICAL = ("independent",)
_HARDEST = ("machol-wien",)
_OTHERS = ("effects", "ties", "sparse", "under-loaded", "uniform", "freeway")
_NOT_RATES = ("heavy-tailed", "levels", "stand-ins", "line", "wide")
_OVERLAPPING = ("junction", "chain", "ring")
_EVERY_K = (1, 2, 4, 8, 16, 32, 64)


def _quick() -> Plan:
    blocks = (
        # Agreement on every family.
        Block(_REDUCED + _SEARCH, _HARDEST + _OTHERS + _NOT_RATES, (12,)),
        # Growth of the general solvers, up to the paper's size.
        Block(_REDUCED + _SEARCH, _TYPICAL, (10, 14, 20, 28, 50, 100)),
        Block(("cpsat-default",), _TYPICAL, (5, 10, 14, 20, 28, 50)),
        # Growth of the reduced form, past the period of 100 ms.
        Block(_REDUCED, _TYPICAL + _HARDEST, (100, 200, 400, 700, 1000)),
        Block(_REDUCED, _TYPICAL, (2000,)),
        Block(_OURS, _HARDEST, (2000,)),
        Block(("hungarian",), _HARDEST, (140, 280, 560)),
        # The cost of the subchannels.
        Block(("hungarian",), _TYPICAL, (200,), _EVERY_K, seeds=3),
        Block(_ON_OVERLAP, _OVERLAPPING, (10,), overlaps=(0.2, 0.6)),
    )
    return Plan(blocks, RunOptions(time_limit=8))


def _full() -> Plan:
    reduced = _REDUCED + tuple(name for name in _LIBRARIES if registry.find(name).available())
    blocks = (
        Block(reduced + _SEARCH, _HARDEST + _OTHERS, (10, 20, 40)),
        Block(_REDUCED + _SEARCH, _NOT_RATES, (12,)),
        Block(reduced + _SEARCH, _TYPICAL, (10, 14, 20, 28, 40, 70, 100), seeds=3),
        Block(_SEARCH, _TYPICAL, (140, 200, 280)),
        Block(("cpsat-default",), _TYPICAL, (5, 7, 10, 14, 20, 28, 40, 70, 100)),
        Block(("cpsat-default",), ("effects", "ties", "sparse"), (10, 20, 40)),
        Block(reduced, _TYPICAL + _HARDEST, (100, 200, 400, 700, 1000)),
        Block(reduced, _TYPICAL, (1400, 2000)),
        Block(_OURS, _TYPICAL, (2600, 3400)),
        Block(("auto", "auction"), _TYPICAL, (4400,)),
        Block(_REDUCED, _HARDEST, (1400, 2000)),
        Block(("auto", "auction"), _HARDEST, (2600,)),
        Block(_REDUCED, _OTHERS, (100, 200, 400)),
        Block(_REDUCED, ("effects", "ties", "sparse"), (1000, 2000)),
        Block(("hungarian",), _TYPICAL + _HARDEST, (140, 200, 280, 400, 560), seeds=3),
        Block(("hungarian",), _TYPICAL + _HARDEST, (100, 400), _EVERY_K, seeds=3),
        # Past a share of 2/3 a ring has no allocation.
        Block(_ON_OVERLAP, _OVERLAPPING, (20,), overlaps=(0.1, 0.2, 0.4, 0.6), seeds=4),
    )
    return Plan(blocks, RunOptions(time_limit=10))


PRESETS: dict[str, Callable[[], Plan]] = {"quick": _quick, "full": _full}


def preset(name: str) -> Plan:
    if name not in PRESETS:
        raise InputError(f"There is no preset {name!r}. Choose from {', '.join(PRESETS)}.")
    return PRESETS[name]()
