"""What a user may say about a file that the file does not say itself."""

import codecs
import math
from dataclasses import dataclass
from numbers import Integral, Real

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import check_sense
from v2vmatch.instances.rates import BANDWIDTH

VALUES = ("rate", "weight", "cost", "sinr", "sinr_db")
_CHOICES = {
    "missing": ("error", "forbid"),
    "values": VALUES,
    "layout": ("wide", "long", "orlib"),
    "decimal": (".", ","),
    "column_order": ("numpy", "matlab"),
}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of ``read_instance``. None leaves a matter to the file."""

    subchannels: int | None = None
    sense: str | None = None
    missing: str = "error"
    values: str | None = None
    bandwidth: float = BANDWIDTH
    variable: str | None = None
    header: bool | None = None
    names: bool | None = None
    layout: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    column_order: str | None = None

    def __post_init__(self) -> None:
        if self.sense is not None:
            check_sense(self.sense)
        for name, choices in _CHOICES.items():
            if (given := getattr(self, name)) is not None and given not in choices:
                flag = name.replace("_", "-")
                raise InputError(f"--{flag}: found {given!r}. Give one of: {' '.join(choices)}")
        count = self.subchannels
        if count is not None and (not isinstance(count, Integral) or count < 1):
            raise InputError(f"--subchannels: found {count!r}. Give a whole number from 1 up.")
        if not isinstance(self.bandwidth, Real) or not 0 < self.bandwidth < math.inf:
            raise InputError(f"--bandwidth: found {self.bandwidth!r}. Give hertz, above 0.")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise InputError(
                    f"--encoding: {self.encoding!r} is unknown. Give a name such as cp1252."
                ) from None

    def sense_for(self, stated: str | None = None) -> str:
        """The sense, given what the file states. The user's word comes first."""
        if self.sense is None and self.values not in (None, "weight"):
            return "min" if self.values == "cost" else "max"
        return self.sense or stated or "max"


class Doubt(str):
    """A note on a guess that may have misread the weights. Python callers get a warning."""
