"""The proof by branching, for overlapping clusters where prices alone leave a gap."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

# The limits of one certificate. Past them, the search stops and the checker refuses.
MAX_NODES = 200_000
MAX_DEPTH = 2_000
MAX_PRICES = 10_000_000
MAX_EDGE_VISITS = 2_000_000_000  # of one tree: its nodes times the edges that its root leaves

WholePrices = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Branch:
    """Two cases, each with a subtree: none of the vehicles takes the subframe, or one does."""

    subframe: int
    vehicles: tuple[int, ...]


@dataclass(frozen=True)
class Leaf:
    """Prices that rule out a sum beyond the tree's bound, in the case that leads here."""

    prices: WholePrices


@dataclass(frozen=True, repr=False)
class Tree:
    """Proves that some vehicles together gain at most ``bound``.

    Attributes
    ----------
    unit
        The bound and all gains are multiples of it, so to do better is to do a whole unit better.
    cliques
        Sets of vehicles that conflict in pairs. Each uses a subframe at most once.
    prices
        ``prices[c][a] * unit / steps`` is the price of clique ``c`` in subframe ``a``, and rows
        left out at the end are 0. These hold for all cases, and rule out most edges at once.
    nodes
        In preorder: a branch, the subtree of its first case, and then that of its second.
    """

    vehicles: tuple[int, ...]
    bound: Fraction
    unit: Fraction
    steps: int
    cliques: tuple[tuple[int, ...], ...]
    prices: WholePrices
    nodes: tuple[Branch | Leaf, ...]

    def __repr__(self) -> str:
        return f"Tree({len(self.vehicles)} vehicles, {len(self.nodes)} node(s))"

    @property
    def price_count(self) -> int:
        leaves = (node.prices for node in self.nodes if isinstance(node, Leaf))
        return sum(len(row) for prices in (self.prices, *leaves) for row in prices)
