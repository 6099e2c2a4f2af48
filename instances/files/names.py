"""Users' names for things: tidied when read, and kept as text when written."""

import re
import unicodedata
from collections.abc import Sequence

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.labels import Label

SPELLINGS = {
    "vehicle": ("vehicle", "vehicles", "vehicle_id", "vehicle_name", "veh", "veh_id"),
    "subframe": ("subframe", "subframe_id", "subframe_index"),
    "subchannel": ("subchannel", "subchannel_id", "subchannel_index"),
    "cluster": ("cluster", "cluster_id"),
}
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,17})([.,]0+)?")
_EXPONENT = re.compile(r"[0-9](\.[0-9]+)?[eE][+-][0-9]{1,2}")  # as numpy.savetxt writes indices
_UNSEEN = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff\u200b]")
_FORMULA = re.compile(r"'*[=+\-@]")


def tidy(text: str) -> str:
    """One spelling for texts that look alike, with nothing in it that steers a terminal."""
    return " ".join(unicodedata.normalize("NFC", _UNSEEN.sub(" ", text)).split())


def key(heading: str) -> str:
    """A heading without case, spaces and punctuation: ``SINR (dB)`` becomes ``sinrdb``."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).casefold())


def whole(text: str) -> int | None:
    """The integer that ``7``, ``7.0`` or ``7.0e+00`` spells. ``007`` is a name."""
    if match := _WHOLE.fullmatch(text):
        return int(match[1])
    if _EXPONENT.fullmatch(text) and (number := float(text)).is_integer() and number < 2**53:
        return int(number)
    return None


def natural(cell: str) -> int | None:
    """The count or node number that a cell of plain digits spells."""
    return int(cell) if cell.isascii() and cell.isdigit() and len(cell) < 19 else None


def check_spellings(name: str, axis: str, labels: Sequence[Label]) -> None:
    """Refuse ``east`` beside ``East.``: one of them would silently become something new."""
    first: dict[str, Label] = {}
    for label in labels:
        text = unicodedata.normalize("NFKC", str(label))
        alike = text.casefold().rstrip(".").lstrip("0") if len(text) > 1 else text.lstrip("0")
        if first.setdefault(alike, label) != label:
            raise InputError(
                f"{name}: the {axis}s {quote(first[alike])} and {quote(label)} differ only in "
                "spelling. Spell them alike, or rename one."
            )


def check_clusters(name: str, labels: Sequence[Label]) -> None:
    """Refuse a cluster such as ``A;B``, which would lift the constraints of both."""
    check_spellings(name, "cluster", labels)
    known = set(map(str, labels))
    for label in map(str, labels):
        parts = re.findall(r"[^\s,;|+&/\[\]()']+", label)
        if len(parts) > 1 and known.issuperset(parts):
            raise InputError(
                f"{name}: the cluster {quote(label)} lists other clusters. "
                "In a long table, give the vehicle's rows once for each of its clusters."
            )


def as_labels(cells: Sequence[str]) -> list[Label]:
    """The labels of one axis: integers if every cell is one, or else texts."""
    texts = [unguard(tidy(cell)) for cell in cells]
    numbers = [whole(text) for text in texts]
    return list(texts) if None in numbers else [n for n in numbers if n is not None]


def unless_indices(labels: Sequence[Label]) -> tuple[Label, ...] | None:
    """The labels, or None where they only count from 0."""
    return None if all(label == i for i, label in enumerate(labels)) else tuple(labels)


def guard(label: Label) -> Label:
    """A label for CSV, with an apostrophe before what a spreadsheet would run as a formula."""
    return f"'{label}" if isinstance(label, str) and _FORMULA.match(label) else label


def unguard(text: str) -> str:
    """The inverse of ``guard``."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def quote(text: object) -> str:
    """A cell or a heading in a message."""
    shown = tidy(str(text))
    return f'"{shown}"' if len(shown) <= 40 else f'"{shown[:39]}…"'
