"""Refusing weights that the processor, in its present mode, would take for others."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.errors import InputError

# In a list, so that no compiler folds it.
_subnormal = [np.array(1, np.int64).view(np.float64).item()]
_SAFE = 2.0**-958  # from here up, what is flushed is far below a weight's last bit
_TINY_NUMERAL = re.compile(rb"(?<=[0-9.])[eE]-0*3[0-2][0-9]\b")
_FLUSHES = (
    "this process flushes tiny numbers to zero. Switch that off, as with "
    "torch.set_flush_denormal(False), or scale them before."
)


def require_subnormals(weights: NDArray[Any]) -> None:
    """Under flush-to-zero, which PyTorch can switch on, numbers below 2.2e-308 count as 0."""
    if _subnormal[0] * 2 > 0 or weights.dtype.kind != "f" or weights.itemsize not in (4, 8):
        return
    native = weights.dtype.newbyteorder("=")
    least = np.array(_SAFE if weights.itemsize == 8 else np.finfo(native).tiny, native)
    # As integers, since a comparison of floats is the very thing that fails.
    bits = weights.astype(native, copy=False).view(f"u{weights.itemsize}") << 1
    if ((bits > 0) & (bits < least.view(bits.dtype) << 1)).any():
        raise InputError(f"weights: some are below {float(least):.1g}, and {_FLUSHES}")


def require_subnormals_in(name: str, path: Path) -> None:
    """The same for a file's text, whose tiny numbers would already be read as 0."""
    if _subnormal[0] * 2 > 0:
        return
    with path.open("rb") as lines:
        for found in filter(None, map(_TINY_NUMERAL.search, lines)):
            raise InputError(
                f"{name}: it holds a number that ends in {found[0].decode()}, and {_FLUSHES}"
            )
