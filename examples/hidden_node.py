"""A rule that the paper's reduction cannot express, as rows added to problem (3).

The rule is from arXiv 1805.07003: vehicles of two clusters that intersect may share a subframe,
but not a resource, or a vehicle in both clusters would hear them collide.
"""

from itertools import combinations

import numpy as np
from scipy import sparse

import v2vmatch as vm


def without_hidden_nodes(instance: vm.Instance) -> vm.Model:
    """A row for each two clusters that intersect, and each resource: at most one uses it."""
    model = vm.formulate(instance)
    resource = model.subframe * instance.subchannels + model.subchannel
    shape = instance.subframes * instance.subchannels, len(model.weights)
    for one, other in combinations(map(set, instance.clusters), 2):
        if one & other:
            edges = np.flatnonzero(np.isin(model.vehicle, list(one | other)))
            rows = sparse.csr_array((np.ones(len(edges)), (resource[edges], edges)), shape)
            model = model.with_rows(rows, upper=1)
    return model


def best_subchannels_only(instance: vm.Instance) -> vm.Instance:
    """The instance with only the edges that the reduction keeps."""
    kept = vm.formulate(instance, "reduced")
    weights = np.full(instance.weights.shape, -np.inf if instance.sense == "max" else np.inf)
    weights[kept.vehicle, kept.subframe, kept.subchannel] = kept.weights
    return vm.Instance(weights, instance.sense, instance.clusters)


def main() -> None:
    instance = vm.generate("junction", 12, 3, seed=1, subframes=18)
    print(f"Without the rule: {vm.solve(instance).objective:,.0f} bit/s")
    comparison = vm.compare(without_hidden_nodes(instance), ["highs", "cpsat"])
    print(f"With the rule:    {comparison.results['highs'].objective:,.0f} bit/s")
    print(comparison.judgements["highs"].reason)
    reduced = vm.solve(without_hidden_nodes(best_subchannels_only(instance)))
    print(f"Reduced first:    {reduced.objective:,.0f} bit/s")


if __name__ == "__main__":
    main()
