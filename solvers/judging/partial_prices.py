"""The certificate of a partial allocation on disjoint clusters, from the prices of its pieces."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.certificate import Certificate, PartialCertificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.result import Proof, Result
from v2vmatch.solvers.running.partial import Piece, by_pieces


def certified_partial(instance: Instance, exactly: Callable[[Instance], Result]) -> Result:
    """The best partial allocation. ``exactly`` solves one piece, and gives exact prices."""
    shape = len(instance.clusters), instance.subframes
    prices, scarce = np.full(shape, Fraction(0)), np.zeros(shape, dtype=bool)
    worth: list[Fraction] = []  # of each row of a piece: its gain less the price of its column

    def ask(piece: Piece) -> Result:
        answer = exactly(Instance(piece.gains))
        assert answer.allocation is not None
        assert isinstance(answer.certificate, Certificate)
        (paid,), taken = answer.certificate.prices, answer.allocation.subframe.tolist()
        own = [Fraction(piece.gains[row, j]) - paid[j] for row, j in enumerate(taken)]
        prices[piece.cluster, piece.subframes] = own if piece.crowded else paid
        scarce[piece.cluster, piece.subframes] = piece.crowded
        worth.extend(own)
        return answer

    result = by_pieces(instance, ask)
    assert result.allocation is not None
    # A scarce subframe costs its worth plus the penalty. This penalty makes that at least 0, and
    # leaves no vehicle of the other pieces a reason to want such a subframe, or to stay out.
    gains = instance.gains()
    best, loss = Fraction(gains.max(initial=0)), -min([*worth, Fraction(0)])
    penalty = best + 2 * loss if scarce.any() else loss
    prices[scarce] += penalty
    count, total = Certificate(1.0 * scarce), Certificate(prices.tolist())
    certificate = PartialCertificate(len(result.allocation.unserved), count, penalty, total)
    return replace(result, certificate=certificate, proof=Proof.CERTIFICATE, rounding_bound=0.0)
