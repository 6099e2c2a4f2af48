"""How long a solve goes on after its time limit, and after Ctrl-C."""

import signal
import threading
from collections.abc import Iterator
from time import perf_counter

from v2vmatch.bench.measure.timing import print_table
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.support.wording import duration
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Status

_LARGE, _RING = Recipe("machol-wien", 6000, 1), Recipe("ring", 100, 7, overlap=0.6)
# The solver, the instance, and the seconds after which it is told to stop.
_CASES = (
    ("hungarian", _LARGE, 0.3),
    ("auction", _LARGE, 0.3),
    ("auto", _LARGE, 0.3),
    ("pulp", _RING, 3.0),
    ("cpsat", _RING, 3.0),
)


def _after_limit(name: str, instance: Instance, seconds: float) -> str:
    due = perf_counter() + seconds
    result = pipeline.run(instance, name, Options(seconds))
    return (
        "finished first"
        if result.status is Status.OPTIMAL
        else duration(max(perf_counter() - due, 0))
    )


def _after_ctrl_c(name: str, instance: Instance, seconds: float) -> str:
    # A script's background job ignores SIGINT, and Python then installs no handler.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(seconds, signal.raise_signal, [signal.SIGINT])
    due = perf_counter() + seconds
    try:
        timer.start()
        pipeline.run(instance, name, Options())
    except KeyboardInterrupt:
        return duration(perf_counter() - due)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    return "finished first"


def _rows() -> Iterator[tuple[str, ...]]:
    for name, recipe, seconds in _CASES:
        pipeline.run(Instance([[1.0]]), name, Options())  # imports and compilation
        instance = generate(recipe)
        overruns = _after_limit(name, instance, seconds), _after_ctrl_c(name, instance, seconds)
        yield f"`{name}`", f"{recipe.family}, N = {recipe.vehicles}", *overruns


def main() -> None:
    print_table(("Solver", "Instance", "After the time limit", "After Ctrl-C"), _rows())
