"""The paper's greedy algorithm: first come, first served."""

from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.baselines.first_come import serve_in_order
from v2vmatch.solvers.result import Options, Result

SETTINGS = {"run": {"order": "by vehicle index", "ties": "the first resource"}}


def run(instance: Instance, options: Options) -> Result:
    """Give each vehicle in turn its best resource in a subframe that is still free."""
    return serve_in_order(instance, lambda gains: int(gains.argmax()), options.time_limit)
