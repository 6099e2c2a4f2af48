"""What is checked before any arithmetic: the types, the limits, and that no case is missing.

Floats round and NumPy's integers overflow, so either could make a false proof add up.
"""

from collections.abc import Sequence
from fractions import Fraction
from numbers import Integral

from v2vmatch.formulations.errors import InputError, InvalidCertificate
from v2vmatch.formulations.tree import MAX_DEPTH, MAX_NODES, MAX_PRICES, Branch, Leaf, Tree


def require(kinds: type | tuple[type, ...], name: str, *values: object) -> None:
    for found in set(map(type, values)):
        if found is bool or not issubclass(found, kinds):
            wanted = kinds[0] if isinstance(kinds, tuple) else kinds
            raise InvalidCertificate(f"{name}: found {found.__name__}, not {wanted.__name__}")


def require_lists(kinds: type | tuple[type, ...], name: str, *lists: Sequence[object]) -> None:
    require((tuple, list), name, *lists)
    for values in lists:
        require(kinds, name, *values)


def too_large(what: str, limit: int) -> InputError:
    return InputError(
        f"certificate: {what}, and the limit is {limit:,}. Leave it out to have one made."
    )


def check_form(trees: Sequence[Tree]) -> None:
    require(Tree, "a tree", *trees)
    require_lists((Branch, Leaf), "a tree's nodes", *(tree.nodes for tree in trees))
    if (nodes := sum(len(tree.nodes) for tree in trees)) > MAX_NODES:
        raise too_large(f"it has {nodes:,} nodes", MAX_NODES)
    tables = [t.prices for tree in trees for t in (tree, *tree.nodes) if not isinstance(t, Branch)]
    require_lists((tuple, list), "a tree's prices", *tables)
    if (prices := sum(tree.price_count for tree in trees)) > MAX_PRICES:
        raise too_large(f"it has {prices:,} prices", MAX_PRICES)
    for tree in trees:
        _check_cases(tree)
        branches = [node for node in tree.nodes if isinstance(node, Branch)]
        require((Fraction, int), "a tree's bound and unit", tree.bound, tree.unit)
        terms = (*tree.bound.as_integer_ratio(), *tree.unit.as_integer_ratio())
        require(int, "a tree's bound, unit and steps", *terms, tree.steps)
        require((int, Integral), "a branch's subframe", *(branch.subframe for branch in branches))
        require((tuple, list), "a tree's cliques", tree.cliques)
        sets = (tree.vehicles, *tree.cliques, *(branch.vehicles for branch in branches))
        require_lists((int, Integral), "a tree's vehicles", *sets)
    require_lists(int, "a tree's prices", *(row for table in tables for row in table))


def _check_cases(tree: Tree) -> None:
    """Every branch must be followed by a subtree for each of its two cases."""
    waiting = [0]  # the depth of each case that has no subtree yet
    for node in tree.nodes:
        if not waiting:
            raise InvalidCertificate("a tree has nodes after its last leaf")
        if (depth := waiting.pop()) > MAX_DEPTH:
            raise too_large(f"a tree is at least {depth:,} branches deep", MAX_DEPTH)
        if isinstance(node, Branch):
            waiting += [depth + 1] * 2
    if waiting:
        raise InvalidCertificate("a case is missing: a branch has no subtree for it")
