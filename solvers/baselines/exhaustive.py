"""Enumeration of problem (3) on its original edges, in integers.

It uses neither the reduction nor an assignment solver. Two prunings lose no optimum: an edge is
skipped if it cannot win even when every later vehicle gets its best edge, and the best way to
finish from a pattern of busy subframes is worked out once.
"""

import math
from collections import Counter
from collections.abc import Generator
from dataclasses import dataclass, field
from time import perf_counter
from typing import NamedTuple

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.instance import Instance, memberships
from v2vmatch.solvers.baselines.exhaustive_plan import MAX_STEPS, plan
from v2vmatch.solvers.result import Options, Proof, Result, Status, Timings

SETTINGS = {"run": {"pruning": "bound and repeated patterns", "max_steps": MAX_STEPS}}


class _Edge(NamedTuple):
    gain: int
    subframe: int
    subchannel: int


class _Chain(NamedTuple):
    """Edges of successive vehicles, and their sum."""

    gain: int
    edge: _Edge | None = None
    rest: "_Chain | None" = None

    def edges(self) -> list[_Edge]:
        link, found = self, []
        while link.edge is not None and link.rest is not None:
            found.append(link.edge)
            link = link.rest
        return found


@dataclass(frozen=True)
class _Level:
    """One vehicle. A pattern has a bit for each cluster and subframe, set where it is busy."""

    edges: list[_Edge]  # best first
    own_bits: int  # subframe 0 in each of its clusters
    later_bits: int  # all subframes of the clusters that later vehicles belong to
    later_best: int  # the sum of the later vehicles' best edges
    finishes: dict[int, _Chain | None] = field(default_factory=dict)


# Yields the pattern and the edges so far, is sent the best finish from there, returns its own.
_Visit = Generator[tuple[int, _Chain], _Chain | None, _Chain | None]


def run(instance: Instance, options: Options, prune: bool = True) -> Result:
    """The exact optimum. Without ``prune`` it reaches every allocation, and counts them."""
    started = perf_counter()
    deadline = math.inf if options.time_limit is None else started + options.time_limit
    groups, clusters_of = plan(instance, prune), memberships(instance)
    built = perf_counter()
    subframe, subchannel = np.empty((2, instance.vehicles), dtype=np.int64)
    counts = Counter(allocations=0, nodes=0)
    result = Result(Status.OPTIMAL, proof=Proof.SEARCH)
    for group in groups:
        levels = _levels(instance, group, clusters_of)
        edges, finished = _search(levels, prune, deadline, counts)
        if not finished:
            status = Status.FEASIBLE if edges else Status.TIMEOUT
            result = Result(status, message="The time limit stopped the enumeration.")
        elif not edges:
            result = Result(Status.INFEASIBLE, proof=Proof.SEARCH)
        if not edges:
            break
        _, subframe[group], subchannel[group] = zip(*edges, strict=True)
    else:
        result.allocation = Allocation(subframe, subchannel)
    result.timings = Timings(built - started, perf_counter() - built)
    result.counts = dict(counts)
    return result


def _levels(instance: Instance, group: list[int], clusters_of: list[list[int]]) -> list[_Level]:
    gains = instance.weights[group] * instance.sign
    allowed = np.isfinite(gains)
    ratios = [gain.as_integer_ratio() for gain in gains[allowed].tolist()]
    unit = max((d for _, d in ratios), default=1)  # powers of two, so all divide the largest
    edges: list[list[_Edge]] = [[] for _ in group]
    for (row, a, k), (n, d) in zip(np.argwhere(allowed).tolist(), ratios, strict=True):
        edges[row].append(_Edge(n * (unit // d), a, k))
    slots: dict[int, int] = {}
    levels, later_bits, later_best = [], 0, 0
    for i, own in zip(reversed(group), reversed(edges), strict=True):
        own.sort(key=lambda edge: -edge.gain)
        bits = sum(
            1 << instance.subframes * slots.setdefault(g, len(slots)) for g in clusters_of[i]
        )
        levels.append(_Level(own, bits, later_bits, later_best))
        later_bits |= (bits << instance.subframes) - bits
        later_best += own[0].gain if own else 0
    return levels[::-1]


def _visit(level: _Level, busy: int, so_far: _Chain, prune: bool) -> _Visit:
    """Try each edge of one vehicle."""
    best = None
    for edge in level.edges:  # (3b)
        if prune and best is not None and edge.gain + level.later_best <= best.gain:
            break
        bits = level.own_bits << edge.subframe
        if busy & bits:  # (3c)
            continue
        rest = yield (busy | bits) & level.later_bits, _Chain(so_far.gain + edge.gain, edge, so_far)
        if rest is not None and (best is None or edge.gain + rest.gain > best.gain):
            best = _Chain(edge.gain + rest.gain, edge, rest)
    if prune:
        level.finishes[busy] = best
    return best


def _search(
    levels: list[_Level], prune: bool, deadline: float, counts: Counter[str]
) -> tuple[list[_Edge], bool]:
    """The best allocation seen, and whether the search ended. Depth needs no recursion."""
    empty = _Chain(0)
    stack = [_visit(levels[0], 0, empty, prune)]
    finish: _Chain | None = None
    head, tail = empty, empty
    while stack:
        try:
            busy, so_far = stack[-1].send(finish)
        except StopIteration as done:
            stack.pop()
            finish = done.value
            continue
        if len(stack) == len(levels):
            finish = empty
            counts["allocations"] += 1
        elif busy in (level := levels[len(stack)]).finishes:
            finish = level.finishes[busy]
        elif perf_counter() > deadline:
            break
        else:
            finish = None
            stack.append(_visit(level, busy, so_far, prune))
            counts["nodes"] += 1
        if finish and (head is empty or so_far.gain + finish.gain > head.gain + tail.gain):
            head, tail = so_far, finish
    return head.edges()[::-1] + tail.edges(), not stack
