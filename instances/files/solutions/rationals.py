"""Exact numbers in a solution file."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import quote

# Differences of float64 values need 633 digits above the line and 324 below. Far larger ones
# would only keep the checker busy.
_RATIONAL = re.compile(
    r"[+-]?[0-9]{1,800}(/0*[1-9][0-9]{0,799}|(\.[0-9]{0,800})?([eE][+-]?[0-9]{1,3})?)"
)
_WHOLE_NUMBERS = re.compile(r"(?:\s*[+-]?[0-9]{1,800}+(?![^\s]))*+\s*")
_MOST_BITS = 4096


def rational(place: str, given: Any) -> Fraction:
    if type(given) is float and math.isfinite(given):
        return Fraction(given)
    text = str(given).strip() if type(given) in (int, str) else ""
    if len(text) < 1700 and _RATIONAL.fullmatch(text):
        return Fraction(text)
    raise InputError(
        f'{place}: found {quote(given)}. Give a number or a fraction such as "7/2", '
        "of 800 digits at most."
    )


def whole_numbers(place: str, given: Any) -> list[int]:
    """A text such as "0 12 7". As JSON numbers, long ones would not survive other programs."""
    if not isinstance(given, str) or not _WHOLE_NUMBERS.fullmatch(given):
        raise InputError(
            f'{place}: found {quote(given)}. Give whole numbers in one text, such as "0 12 7", '
            "of 800 digits at most."
        )
    return list(map(int, given.split()))


def refuse_huge_denominator(name: str, values: Iterable[Fraction]) -> None:
    common = 1
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        if common.bit_length() > _MOST_BITS:
            raise InputError(
                f"{name}: the certificate's numbers have no common denominator below "
                f"2^{_MOST_BITS}. Round them, or leave the certificate out to have one made."
            )
