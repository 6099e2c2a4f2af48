"""The words by which a heading names a subframe or a subchannel."""

import re
from collections.abc import Sequence
from functools import lru_cache

from v2vmatch.instances.files.names import key, whole

_WORDS = {
    "subframe": r"(?:sub[\W_]?)?frame|subfr?|sfr?|(?:time[\W_]?)?slot|tti|ts|time",
    "subchannel": r"(?:sub[\W_]?)?(?:channel|chan|ch|band)|sch?|p?rb|freq(?:uency)?",
}
_LETTERS = {"subframe": "[st]", "subchannel": "[ckf]"}
_LETTER = r"(?:[\W_]+[a-z]|(?-i:(?<=[a-z])[A-Z]))(?![a-z\d])"  # as in "slot B" or "chA"
_NAMES = {
    axis: re.compile(
        rf"(?:(?<![a-z])|(?-i:(?<=[a-z])(?=[A-Z])))"
        rf"(?:(?:{words}|{_LETTERS[axis]})[\W_]*\d+|(?:{words}){_LETTER})",
        re.IGNORECASE,
    )
    for axis, words in _WORDS.items()
}
_FRACTION = re.compile(r"\b(?:t|time)\W*\d+[.,:]\d+", re.IGNORECASE)  # "t0.5" is not in t0
_ALONE = {axis: re.compile(rf"(?:{words})(s|id|index|no)?") for axis, words in _WORDS.items()}


@lru_cache(maxsize=2**15)  # each heading is asked about many times
def find(axis: str, heading: str) -> str:
    """The part of a heading that names one of an axis, such as ``ch2`` in ``sf1_ch2``, or ""."""
    return " ".join(_NAMES[axis].findall(_FRACTION.sub("", heading[:200])))


def names_resource(heading: str) -> bool:
    """Whether a heading names a subframe or a subchannel."""
    return any(find(axis, heading) for axis in _NAMES)


def mostly_name(axis: str, headings: Sequence[str]) -> bool:
    """Whether most of the headings name one of an axis."""
    return 2 * sum(bool(find(axis, heading)) for heading in headings) > len(headings)


def axis_of(cell: str) -> str | None:
    """The axis that a cell such as ``Sub-frame`` stands for."""
    return next((axis for axis, words in _ALONE.items() if words.fullmatch(key(cell))), None)


@lru_cache(maxsize=2**15)
def identity(name: str) -> tuple[str, tuple[int, ...]]:
    """What ``sf1``, ``SF 01`` and ``Subframe 1`` have in common: a word, and numbers."""
    if (number := whole(name)) is not None:
        return "", (number,)
    word, numbers = key(re.sub(r"\d", "", name)), re.findall(r"\d{1,18}", name)
    if not numbers:
        return name.casefold(), ()
    return "" if axis_of(word) else word, tuple(map(int, numbers))
