"""The rules that turn evidence into a verdict, and the evidence into words."""

import math
from collections.abc import Iterable

from v2vmatch.bench.analysis.records.claims import ClaimVerdict
from v2vmatch.bench.paper.records import EQUAL, SMALL, Estimate

_GRAVEST_FIRST = ("refuted", "untestable", "inconclusive", "corrected", "confirmed")


def holds(as_printed: bool, once_mended: bool = False) -> ClaimVerdict:
    """Confirmed if true as printed; corrected if true only once mended; else refuted."""
    if as_printed:
        return ClaimVerdict.CONFIRMED
    return ClaimVerdict.CORRECTED if once_mended else ClaimVerdict.REFUTED


def reproduced(as_described: bool) -> ClaimVerdict:
    """For the size of an effect, which depends on an SINR that the paper does not state."""
    return ClaimVerdict.CONFIRMED if as_described else ClaimVerdict.INCONCLUSIVE


def all_of(verdicts: Iterable[ClaimVerdict]) -> ClaimVerdict:
    """The verdict on several statements together."""
    return min(verdicts, key=_GRAVEST_FIRST.index)


def behind(gap: Estimate, as_described: bool = True) -> ClaimVerdict:
    """The claim that a shortfall exists. Inconclusive if it does, but not ``as_described``."""
    if gap.low > 0:
        return reproduced(as_described)
    return ClaimVerdict.REFUTED if gap.high <= 0 else ClaimVerdict.UNTESTABLE


def equal(gap: Estimate) -> ClaimVerdict:
    """The claim that there is no shortfall. Inconclusive if there is a small one."""
    if gap.low >= -EQUAL and gap.high <= EQUAL:
        return ClaimVerdict.CONFIRMED
    if gap.low <= EQUAL and gap.high >= -EQUAL:
        return ClaimVerdict.UNTESTABLE
    return ClaimVerdict.INCONCLUSIVE if abs(gap.mean) <= SMALL else ClaimVerdict.REFUTED


def near(gap: Estimate) -> ClaimVerdict:
    """The claim that a shortfall is small at most."""
    return ClaimVerdict.UNTESTABLE if gap.low <= SMALL < gap.high else holds(gap.high <= SMALL)


def in_words(gap: Estimate) -> str:
    """``1.8% lower (1.7% to 1.9%)``."""
    if not math.isfinite(gap.low):
        return "undecided (too few clusters to compare)"
    if gap.mean < -1:
        return f"{1 - gap.mean:.1f} times as high ({1 - gap.high:z.1f} to {1 - gap.low:.1f})"
    if gap.mean < 0:
        return f"{-gap.mean:z.2%} higher ({-gap.high:z.2%} to {-gap.low:z.2%})"
    return f"{gap.mean:z.2%} lower ({gap.low:z.2%} to {gap.high:z.2%})"
