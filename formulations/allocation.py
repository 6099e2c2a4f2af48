"""One resource for each vehicle."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.errors import InputError

UNALLOCATED = -1
_INT64 = np.dtype(np.int64)


@dataclass(frozen=True, eq=False, init=False, slots=True)
class Allocation:
    """The subframe and subchannel of each vehicle. A subframe of -1 means no resource."""

    subframe: Ints
    subchannel: Ints

    def __init__(self, subframe: ArrayLike, subchannel: ArrayLike) -> None:
        subframes, subchannels = _indices(subframe, "subframe"), _indices(subchannel, "subchannel")
        if len(subframes) != len(subchannels):
            raise InputError(
                f"allocation: {len(subframes)} subframes but {len(subchannels)} subchannels. "
                "Give one of each for every vehicle."
            )
        object.__setattr__(self, "subframe", subframes)
        object.__setattr__(self, "subchannel", subchannels)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Allocation)
            and np.array_equal(self.subframe, other.subframe)
            and np.array_equal(self.subchannel, other.subchannel)
        )

    @property
    def unserved(self) -> Ints:
        """The vehicles without a resource."""
        return np.flatnonzero(self.subframe == UNALLOCATED)

    def pick(self, weights: Floats) -> Floats:
        """The weight of each served vehicle on its own resource."""
        served: Ints = (self.subframe != UNALLOCATED).nonzero()[0]
        return weights[served, self.subframe[served], self.subchannel[served]]


def own_allocation(subframe: Ints, subchannel: Ints) -> Allocation:
    """From a kernel's two arrays. Checking them would add a tenth to a small solve."""
    allocation = object.__new__(Allocation)
    _SUBFRAME(allocation, subframe)
    _SUBCHANNEL(allocation, subchannel)
    return allocation


_SUBFRAME, _SUBCHANNEL = (vars(Allocation)[name].__set__ for name in ("subframe", "subchannel"))


def as_allocation(answer: object) -> Allocation:
    """What a user's function returned, as a copy that the function cannot change later."""
    if not isinstance(answer, Allocation):
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise TypeError("it must return an Allocation or (subframe, subchannel)")
        answer = Allocation(*answer)
    return Allocation(answer.subframe.copy(), answer.subchannel.copy())


def _indices(given: ArrayLike, name: str) -> Ints:
    if type(given) is np.ndarray and given.dtype is _INT64 and given.ndim == 1:
        return given
    try:
        array = np.asarray(given)
    except ValueError:
        array = np.empty(())
    except (TypeError, RuntimeError) as error:
        raise InputError(f"allocation: NumPy cannot read the {name}: {error}") from None
    usable = array.ndim == 1 and array.dtype.kind in "iuf"
    if not usable or not np.all((np.abs(array) < 2.0**62) & (array == np.round(array))):
        raise InputError(f"allocation: {name} must be a list of whole numbers, one a vehicle.")
    return array.astype(np.int64)
