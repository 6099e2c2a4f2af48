"""Which schedulers run, and with which options."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from v2vmatch.bench.roads.options import Choice, SimulationOptions
from v2vmatch.bench.schedulers import in_turns, own, reuse_distance, sum_rate
from v2vmatch.bench.schedulers.interface import Scheduler
from v2vmatch.bench.schedulers.records import Kind, Tuning
from v2vmatch.bench.schedulers.semi_persistent import SemiPersistentScheduler
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.loading import UserFunction, find_function
from v2vmatch.instances.roads.scenario import Scenario, check_number
from v2vmatch.solvers.running import auto, registry
from v2vmatch.solvers.running.solver import Kind as SolverKind

NAMES = tuple(kind.value for kind in Kind if kind not in (Kind.SOLVER, Kind.OWN))
DEFAULT = ("greedy", "random", "reuse-distance", "in-turns", "mode4", "reception")
_RECEPTION = {Kind.RECEPTION, Kind.RECEPTION_POSITIONS, Kind.RECEPTION_OLD_POSITIONS}
_CALL_AUTO = {Kind.IN_TURNS, Kind.OWN, *_RECEPTION}  # a user's own may
_MOST_LEVELS = 16


@dataclass(frozen=True)
class LineUp:
    """What the user asked for. Without ``schedulers``, the solver runs and then ``DEFAULT``."""

    solver: Choice | None = None
    schedulers: Sequence[Choice] | None = None
    time_limit: float | None = None
    tuning: Tuning = field(default_factory=Tuning)

    def start(self, scenario: Scenario) -> list[Scheduler]:
        """The schedulers, with nothing remembered and all their code loaded."""
        if not isinstance(self.schedulers, list | tuple | None):
            raise InputError('schedulers: give a list, such as ["mode4", "reception"].')
        chosen, found = DEFAULT if self.schedulers is None else self.schedulers, []
        if self.schedulers is None or self.solver not in (None, *chosen):
            solver = self.solver or ("lagrangian" if scenario.overlap else "auto")
            found.append(self._solver("--solver", solver, scenario))
        found += [self._scheduler(choice, scenario) for choice in chosen]
        _check_choice(found, self.tuning)
        if self.time_limit is not None and all(each.kind is not Kind.SOLVER for each in found):
            raise InputError("--time-limit: only a solver uses it. Add --solver, or leave it out.")
        for name in ("greedy", "random"):
            registry.load(registry.find(name))  # importing and compiling are not allocation time
        if any(each.name == "auto" or each.kind in _CALL_AUTO for each in found):
            auto.load(overlapping=bool(scenario.overlap))
        return found

    def _scheduler(self, choice: Choice, scenario: Scenario) -> Scheduler:
        if callable(choice):
            function = find_function(choice, "scheduler")
            return _own(function.name, function)
        if choice in NAMES:
            return built_in(Kind(choice), self.tuning, scenario)
        if isinstance(choice, str) and ":" in choice:
            label, _, target = choice.rpartition("=")
            return _own(label or target, find_function(target, "scheduler"))
        if isinstance(choice, str) and choice.partition("[")[0] in registry.registered():
            return self._solver("--scheduler", choice, scenario)
        raise InputError(
            f"There is no scheduler {choice!r}. Choose from {', '.join(NAMES)}, "
            "name a solver such as auto, or give module:function."
        )

    def _solver(self, flag: str, choice: Choice, scenario: Scenario) -> Scheduler:
        found = None if choice in NAMES else registry.find(choice)
        name = found.name if found else choice
        if found is None or found.name in NAMES:
            raise InputError(
                f"{flag} {name}: that is the name of a scheduler. Use --scheduler, "
                "or name another solver."
            )
        found = registry.resolve(found)
        if found.kind is SolverKind.RELAXATION:
            raise InputError(f"{flag} {name}: it allows conflicts. Name another solver.")
        if scenario.overlap and not found.overlap:
            raise InputError(
                f"{flag} {name}: it needs disjoint clusters. Drop --overlap, or use lagrangian."
            )
        registry.load(found)
        return Scheduler(
            found.name, Kind.SOLVER, partial(sum_rate.allocate, found, self.time_limit)
        )


def built_in(kind: Kind, tuning: Tuning, scenario: Scenario) -> Scheduler:
    """A new scheduler of one of the ``NAMES``."""
    name = kind.value
    if kind in _RECEPTION:
        # Only this scheduler needs its kernels compiled.
        from v2vmatch.bench.schedulers.reception import ReceptionScheduler

        return Scheduler(name, kind, ReceptionScheduler(kind, tuning).allocate)
    if kind in (Kind.MODE4, Kind.MODE2):
        vehicles = SemiPersistentScheduler(kind, tuning, scenario)
        return Scheduler(name, kind, vehicles.allocate, False, vehicles.sense)
    if kind in (Kind.GREEDY, Kind.RANDOM):
        return Scheduler(name, kind, partial(sum_rate.allocate_in_random_order, name))
    return Scheduler(name, kind, (in_turns if kind is Kind.IN_TURNS else reuse_distance).allocate)


def _own(name: str, function: UserFunction) -> Scheduler:
    if name in NAMES or name in registry.registered():
        raise InputError(f"scheduler {name}: a built-in one has this name. Give yours another.")
    return Scheduler(name, Kind.OWN, partial(own.allocate, function, {}), conflict_free=False)


def _check_choice(schedulers: list[Scheduler], tuning: Tuning) -> None:
    names, kinds = [each.name for each in schedulers], {each.kind for each in schedulers}
    if not names:
        raise InputError("schedulers: the list is empty. Name at least one.")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"scheduler {name}: it is named twice. Name each once.")
    for option, default in vars(Tuning()).items():
        ours = option in ("power_levels", "rounds")
        users = _RECEPTION if ours else {Kind.MODE4, Kind.MODE2}
        if getattr(tuning, option) != default and not users & kinds:
            raise InputError(
                f"--{option.replace('_', '-')}: none of these schedulers uses it. "
                f"Add --scheduler {'reception' if ours else 'mode4'}, or leave it out."
            )


def checked_tuning(options: SimulationOptions) -> Tuning:
    """The schedulers' options among a caller's."""
    check_number("rounds", options.rounds, 1, 1000, whole=True)
    check_number("keep probability", options.keep_probability, 0, 1)
    check_number("candidate share", options.candidate_share, 0.01, 1)
    if options.sensing_window is not None:
        check_number("sensing window", options.sensing_window, 0, 2000, "whole ms", whole=True)
    if options.rsrp_threshold is not None:
        check_number("RSRP threshold", options.rsrp_threshold, -128, 0, "dBm")
    return replace(
        Tuning(**{name: getattr(options, name) for name in vars(Tuning())}),
        power_levels=None if options.power_levels is None else _levels(options.power_levels),
        counter=None if options.counter is None else _counter(options.counter),
    )


def _levels(given: Any) -> tuple[float, ...]:
    levels = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    for level in levels:
        check_number("power levels", level, -30, 33, "dBm")
    if not 0 < len(levels) == len(set(levels)) <= _MOST_LEVELS:
        raise InputError(f"power levels: give from 1 to {_MOST_LEVELS} different ones.")
    return tuple(map(float, levels))


def _counter(given: Any) -> tuple[int, int]:
    if not np.iterable(given) or len(ends := list(given)) != 2:
        raise InputError("counter: give the fewest and the most messages, such as 5,15.")
    check_number("counter", ends[0], 1, 10_000, whole=True)
    check_number("counter", ends[1], ends[0], 10_000, whole=True)
    return ends[0], ends[1]
