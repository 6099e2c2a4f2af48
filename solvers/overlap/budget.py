"""When a search must stop."""

import math
from dataclasses import dataclass, replace

from v2vmatch.formulations.tree import MAX_NODES, MAX_PRICES
from v2vmatch.solvers.stopping import check_deadline, share_of


@dataclass
class Budget:
    """What all trees of one certificate may still use."""

    deadline: float
    branches: float = math.inf
    nodes: int = MAX_NODES // 2  # a max-min or partial certificate holds two sets of trees
    prices: int = MAX_PRICES // 2

    def share(self, of_time: float) -> "Budget":
        """For another set of trees, with a share of the time that is left."""
        return replace(self, deadline=share_of(self.deadline, of_time))

    def spend(self, nodes: int, prices: int) -> None:
        """Raise ``TimeoutError`` if the time is up, or that is more than is left."""
        check_deadline(self.deadline)
        self.branches -= nodes // 2
        self.nodes, self.prices = self.nodes - nodes, self.prices - prices
        if min(self.branches - 1, self.nodes, self.prices) < 0:
            raise TimeoutError
