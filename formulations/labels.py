"""The user's own names for vehicles, subframes, subchannels and clusters."""

import operator
from dataclasses import dataclass, field
from typing import Any, Literal, SupportsIndex

Axis = Literal["vehicle", "subframe", "subchannel", "cluster"]
AXES: tuple[Axis, ...] = ("vehicle", "subframe", "subchannel", "cluster")
Label = str | int


@dataclass(frozen=True)
class Labels:
    """A name for each index of an axis. An axis left at None goes by its indices."""

    vehicle: tuple[Label, ...] | None = None
    subframe: tuple[Label, ...] | None = None
    subchannel: tuple[Label, ...] | None = None
    cluster: tuple[Label, ...] | None = None
    # By axis and label, a data frame's own value where it is another, such as a time or "7".
    _in_frame: Any = field(default=None, compare=False, repr=False)

    def of(self, axis: Axis, index: SupportsIndex) -> Label:
        """The label of one index."""
        names: tuple[Label, ...] | None = getattr(self, axis)
        return operator.index(index) if names is None else names[index]

    def in_frame(self, axis: Axis, index: SupportsIndex) -> Any:
        """The label as the data frame had it, so that a result merges onto that frame."""
        label = self.of(axis, index)
        return (self._in_frame or {}).get(axis, {}).get(label, label)

    def describe(self, axis: Axis, index: SupportsIndex) -> str:
        """A phrase for messages, such as ``vehicle 'bus 7'``."""
        return f"{axis} {self.of(axis, index)!r}"
