"""The three kinds of certificate as JSON values."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from v2vmatch.formulations.certificate import (
    AnyCertificate,
    Certificate,
    InfeasibilityCertificate,
    MaxMinCertificate,
)
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.instances.files.names import quote
from v2vmatch.instances.files.solutions.lookup import Lookup

# Differences of float64 values need 633 digits above the line and 324 below. Far larger ones
# would only keep the checker busy.
_PRICE = re.compile(
    r"[+-]?[0-9]{1,800}(/0*[1-9][0-9]{0,799}|(\.[0-9]{0,800})?([eE][+-]?[0-9]{1,3})?)"
)
_MOST_BITS = 4096


def certificate_fields(instance: Instance, certificate: AnyCertificate | None) -> Any:
    """Prices as exact rationals in text, and vehicles by their labels."""
    if isinstance(certificate, Certificate):
        return {"prices": [[str(price) for price in row] for row in certificate.prices]}
    if isinstance(certificate, InfeasibilityCertificate):
        return {"vehicles": [instance.labels.of("vehicle", i) for i in certificate.vehicles]}
    if certificate is None:
        return None
    blocked, total = (
        certificate_fields(instance, part) for part in (certificate.blocked, certificate.total)
    )
    return {"worst": certificate.worst, **blocked, **total}


def read_certificate(name: str, instance: Instance, fields: Any) -> AnyCertificate | None:
    """The inverse of ``certificate_fields``. The keys tell the kind."""
    if fields is None:
        return None
    keys = {"worst", "vehicles", "prices"} & set(fields) if isinstance(fields, dict) else set()
    if keys == {"prices"}:
        return _prices(name, fields["prices"])
    if keys == {"vehicles"}:
        return _vehicles(name, instance, fields["vehicles"])
    if len(keys) == 3 and type(fields["worst"]) in (int, float) and abs(fields["worst"]) < 2**1024:
        blocked = _vehicles(name, instance, fields["vehicles"])
        return MaxMinCertificate(float(fields["worst"]), blocked, _prices(name, fields["prices"]))
    raise InputError(
        f'{name}: "certificate" must hold "prices", or "vehicles", or both and a number "worst". '
        "Leave it out to have one made."
    )


def _vehicles(name: str, instance: Instance, labels: Any) -> InfeasibilityCertificate:
    if not isinstance(labels, list):
        raise InputError(f'{name}: the certificate\'s "vehicles" must be a list of vehicles.')
    lookup = Lookup(instance, "vehicle")
    # An unknown vehicle is in no cluster, which the checker then says.
    found = (lookup.index(str(label)) for label in labels)
    return InfeasibilityCertificate(tuple(-1 if i is None else i for i in found))


def _prices(name: str, rows: Any) -> Certificate:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError(f'{name}: "prices" must hold a list of prices for each cluster.')
    prices = [
        [_price(f"{name}, prices[{g}][{a}]", given) for a, given in enumerate(row)]
        for g, row in enumerate(rows)
    ]
    _refuse_huge_denominator(name, prices)
    return Certificate(prices)


def _price(place: str, given: Any) -> Fraction:
    if type(given) is float and math.isfinite(given):
        return Fraction(given)
    text = str(given).strip() if type(given) in (int, str) else ""
    if len(text) < 1700 and _PRICE.fullmatch(text):
        return Fraction(text)
    raise InputError(
        f'{place}: found {quote(given)}. Give a number or a fraction such as "7/2", '
        "of 800 digits at most."
    )


def _refuse_huge_denominator(name: str, prices: Sequence[Sequence[Fraction]]) -> None:
    common = 1
    for denominator in {price.denominator for row in prices for price in row}:
        common = math.lcm(common, denominator)
        if common.bit_length() > _MOST_BITS:
            raise InputError(
                f"{name}: the prices have no common denominator below 2^{_MOST_BITS}. "
                "Round them, or leave the certificate out to have one made."
            )
