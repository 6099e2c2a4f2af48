"""The kinds of certificate as JSON values."""

from fractions import Fraction
from typing import Any

from v2vmatch.formulations.certificate import (
    AnyCertificate,
    Certificate,
    InfeasibilityCertificate,
    MaxMinCertificate,
    PartialCertificate,
)
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.files.solutions.rationals import rational, refuse_huge_denominator
from v2vmatch.instances.files.solutions.trees import TreeReader, tree_fields, vehicle_labels

_TELLING_KEYS = {"worst", "vehicles", "prices", "unserved", "count", "penalty"}


def certificate_fields(instance: Instance, certificate: AnyCertificate | None) -> Any:
    """Prices as exact rationals in text, and vehicles by their labels."""
    fields: dict[str, Any]
    match certificate:
        case Certificate(floats=floats, trees=trees):
            rows = certificate.prices if floats is None else floats.tolist()
            fields = {"prices": [list(map(_as_text, row)) for row in rows]}
            return fields | ({"trees": [tree_fields(instance, t) for t in trees]} if trees else {})
        case InfeasibilityCertificate(vehicles, tree):
            fields = {"vehicles": vehicle_labels(instance, vehicles)}
            return fields | ({"tree": tree_fields(instance, tree)} if tree else {})
        case MaxMinCertificate(worst, blocked, total):
            fields = {"worst": worst, **certificate_fields(instance, blocked)}
            return fields | certificate_fields(instance, total)
        case PartialCertificate(unserved, count, penalty, total):
            fields = {"unserved": unserved, "count": certificate_fields(instance, count)}
            return fields | {"penalty": str(penalty)} | certificate_fields(instance, total)
    return None


def read_certificate(name: str, instance: Instance, fields: Any) -> AnyCertificate | None:
    """The inverse of ``certificate_fields``. The keys tell the kind."""
    if fields is None:
        return None
    keys = _TELLING_KEYS & set(fields) if isinstance(fields, dict) else set()
    reader = TreeReader(name, instance)
    if keys == {"prices"}:
        return _prices(name, reader, fields)
    if keys == {"vehicles"}:
        return _blocked(reader, fields)
    if keys == {"worst", "vehicles", "prices"} and _is_float64(fields["worst"]):
        blocked = _blocked(reader, fields)
        return MaxMinCertificate(float(fields["worst"]), blocked, _prices(name, reader, fields))
    if keys == {"unserved", "count", "penalty", "prices"} and type(fields["unserved"]) is int:
        count, total = (_prices(name, reader, part) for part in (fields["count"], fields))
        penalty = rational(f"{name}, penalty", fields["penalty"])
        return PartialCertificate(fields["unserved"], count, penalty, total)
    raise InputError(
        f'{name}: "certificate" must hold "prices"; or "vehicles"; or both and a number "worst"; '
        'or "prices", "count", "penalty" and a whole number "unserved". Leave it out to have '
        "one made."
    )


def _as_text(price: Fraction | float) -> str:
    numerator, denominator = price.as_integer_ratio()
    return str(numerator) if denominator == 1 else f"{numerator}/{denominator}"


def _is_float64(given: Any) -> bool:
    return type(given) in (int, float) and abs(given) < 2**1024 - 2**970


def _blocked(reader: TreeReader, fields: dict[str, Any]) -> InfeasibilityCertificate:
    tree = None if fields.get("tree") is None else reader.tree("tree", fields["tree"])
    return InfeasibilityCertificate(reader.vehicles('"vehicles"', fields["vehicles"]), tree)


def _prices(name: str, reader: TreeReader, fields: Any) -> Certificate:
    rows = fields.get("prices") if isinstance(fields, dict) else None
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError(f'{name}: "prices" must hold a list of prices for each cluster.')
    prices = [
        [rational(f"{name}, prices[{g}][{a}]", given) for a, given in enumerate(row)]
        for g, row in enumerate(rows)
    ]
    listed = reader.listed('"trees"', fields.get("trees", []))
    trees = [reader.tree(f"trees[{t}]", tree) for t, tree in enumerate(listed)]
    refuse_huge_denominator(name, [*(p for row in prices for p in row), *(t.bound for t in trees)])
    return Certificate(prices, trees)
