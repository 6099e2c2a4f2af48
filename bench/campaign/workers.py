"""Simulations in several processes. Unlike a standard pool's, they do not run a script again."""

import importlib
import math
import pickle
import queue
from collections.abc import Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

from v2vmatch.bench.campaign.identity import users_variables, variables
from v2vmatch.bench.roads import simulation
from v2vmatch.bench.roads.options import SimulationOptions
from v2vmatch.bench.roads.records import Simulation
from v2vmatch.bench.sweep.execution.process import Failure, Worker
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.loading import one_line


def simulate(options: SimulationOptions) -> Simulation:
    return simulation.simulate(*simulation.prepared(options), options.awareness_range)


def in_processes(
    runs: Mapping[int, SimulationOptions], jobs: int
) -> Generator[tuple[int, Simulation], None, None]:
    """Each run's number and record, as it ends. Closing the generator kills the workers."""
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()

    theirs = users_variables(next(iter(runs.values())))

    def work(options: SimulationOptions) -> Simulation:
        worker = idle.get()
        try:
            return worker.call(_simulate_pickled, _pickled(options), theirs, seconds=math.inf)
        finally:
            idle.put(worker)

    threads, workers = ThreadPoolExecutor(jobs), []
    try:
        for _ in range(jobs):
            workers.append(Worker(threads=1))
            idle.put(workers[-1])
        futures = {threads.submit(work, options): n for n, options in runs.items()}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except Failure as failure:
        refused = failure.outcome == "refused"
        advice = f"jobs: a run failed in its worker. {failure} Try fewer jobs, or 1."
        raise InputError(str(failure) if refused else advice) from None
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
        threads.shutdown()


def _pickled(options: SimulationOptions) -> bytes:
    from numba import cloudpickle  # unlike pickle, it can send a notebook's function

    try:
        return bytes(cloudpickle.dumps(options))
    except Exception as error:
        raise InputError(
            f"jobs: a function cannot be sent to a worker: {one_line(error)}. "
            "Put it in a module, or take 1 job."
        ) from None


def _simulate_pickled(pickled: bytes, theirs: dict[str, dict[str, bytes]]) -> Simulation:
    """The user's modules come from their files, so they first get the caller's variables."""
    options = pickle.loads(pickled)
    for name, wanted in theirs.items():
        with suppress(ImportError):  # a notebook's other modules may not be found by name
            module = importlib.import_module(name)
            changed = wanted.items() - variables(module).items()
            vars(module).update({key: pickle.loads(value) for key, value in changed})
    return simulate(options)
