"""The trees of a certificate as JSON values."""

from collections.abc import Iterable
from typing import Any

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import Label
from v2vmatch.formulations.tree import MAX_NODES, MAX_PRICES, Branch, Leaf, Tree, WholePrices
from v2vmatch.instances.files.solutions.lookup import Lookup
from v2vmatch.instances.files.solutions.rationals import rational, whole_numbers

_KEYS = ("vehicles", "bound", "unit", "steps", "cliques", "prices", "nodes")


def vehicle_labels(instance: Instance, vehicles: Iterable[int]) -> list[Label]:
    return [instance.labels.of("vehicle", i) for i in vehicles]


def tree_fields(instance: Instance, tree: Tree) -> dict[str, Any]:
    def rows(prices: WholePrices) -> list[str]:
        return [" ".join(map(str, row)) for row in prices]

    def node_fields(node: Branch | Leaf) -> dict[str, Any]:
        if isinstance(node, Leaf):
            return {"prices": rows(node.prices)}
        return {"subframe": node.subframe, "vehicles": vehicle_labels(instance, node.vehicles)}

    return {
        "vehicles": vehicle_labels(instance, tree.vehicles),
        "bound": str(tree.bound),
        "unit": str(tree.unit),
        "steps": tree.steps,
        "cliques": [vehicle_labels(instance, clique) for clique in tree.cliques],
        "prices": rows(tree.prices),
        "nodes": list(map(node_fields, tree.nodes)),
    }


class TreeReader:
    """Reads all trees of one certificate, and stops as soon as they pass a limit."""

    def __init__(self, name: str, instance: Instance) -> None:
        self._name, self._lookup = name, Lookup(instance, "vehicle")
        self._nodes = self._prices = 0

    def vehicles(self, place: str, labels: Any) -> tuple[int, ...]:
        # An unknown vehicle is in no cluster, which the checker then says.
        found = (self._lookup.index(str(label)) for label in self.listed(place, labels))
        return tuple(-1 if i is None else i for i in found)

    def listed(self, place: str, given: Any) -> list[Any]:
        if not isinstance(given, list):
            raise InputError(f"{self._name}: the certificate's {place} must be a list.")
        return given

    def tree(self, place: str, fields: Any) -> Tree:
        if not isinstance(fields, dict) or not fields.keys() >= set(_KEYS):
            raise InputError(f"{self._name}: the certificate's {place} needs {', '.join(_KEYS)}.")
        if type(fields["steps"]) is not int or fields["steps"] > 2**64:
            raise InputError(f"{self._name}, {place}.steps: give a whole number up to 2^64.")
        nodes, cliques = (
            self.listed(f"{place}.{key}", fields[key]) for key in ("nodes", "cliques")
        )
        self._count(len(nodes), 0)
        return Tree(
            self.vehicles(f"{place}.vehicles", fields["vehicles"]),
            rational(f"{self._name}, {place}.bound", fields["bound"]),
            rational(f"{self._name}, {place}.unit", fields["unit"]),
            fields["steps"],
            tuple(self.vehicles(f"{place}.cliques[{c}]", one) for c, one in enumerate(cliques)),
            self._rows(f"{place}.prices", fields["prices"]),
            tuple(self._node(f"{place}.nodes[{n}]", node) for n, node in enumerate(nodes)),
        )

    def _node(self, place: str, fields: Any) -> Branch | Leaf:
        if isinstance(fields, dict) and fields.keys() == {"prices"}:
            return Leaf(self._rows(f"{place}.prices", fields["prices"]))
        if isinstance(fields, dict) and type(fields.get("subframe")) is int:
            vehicles = self.vehicles(f"{place}.vehicles", fields.get("vehicles"))
            return Branch(fields["subframe"], vehicles)
        raise InputError(
            f'{self._name}, {place}: give a leaf with "prices", or a branch with "vehicles" and '
            'the position of a "subframe".'
        )

    def _rows(self, place: str, given: Any) -> WholePrices:
        self._count(0, sum(str(row).count(" ") + 1 for row in self.listed(place, given)))
        return [whole_numbers(f"{self._name}, {place}[{c}]", row) for c, row in enumerate(given)]

    def _count(self, nodes: int, prices: int) -> None:
        self._nodes, self._prices = self._nodes + nodes, self._prices + prices
        if self._nodes > MAX_NODES or self._prices > MAX_PRICES:
            raise InputError(
                f"{self._name}: the certificate is larger than the limits of {MAX_NODES:,} nodes "
                f"and {MAX_PRICES:,} prices. Leave it out to have one made."
            )
