"""Numbers as people read them."""

import math


def significant(value: float, digits: int = 3) -> str:
    """A number rounded to ``digits``, with thousands separated and no exponent unless extreme."""
    rounded = float(f"{value:.{digits}g}")
    if not 1e-4 <= abs(rounded) < 1e12:
        return f"{rounded:g}"
    return f"{rounded:,.{max(0, digits - 1 - math.floor(math.log10(abs(rounded))))}f}"


def duration(seconds: float, digits: int | None = 3) -> str:
    """Seconds in the unit that suits them. ``digits=None`` drops trailing zeros, for ticks."""
    rounded = float(f"{seconds:.{digits or 6}g}")
    units = ((1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"))
    size, unit = next((pair for pair in units if rounded >= pair[0]), units[0])
    return f"{significant(rounded / size, digits) if digits else f'{rounded / size:g}'} {unit}"


def counted(number: int, noun: str, plural: str = "") -> str:
    """``1 run``, ``1,200 runs``."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
