"""The kernel of ``balancing`` again, for wherever Numba cannot compile."""

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints

STRIDE = 2.0  # the most that a price moves in one sweep, in temperatures
OVERSHOOT = 1.5


def balance(
    share: Floats, members: Ints, starts: Ints, prices: Floats, temperature: float, sweeps: int
) -> None:
    subframes = prices.shape[1]
    may_stay_out = share[0, subframes:].any()
    for _ in range(sweeps):
        for price, vehicles in zip(prices, np.split(members, starts[1:-1]), strict=True):
            own = share[vehicles, :subframes]
            demand = (1 / share[vehicles].sum(axis=1)) @ own
            move = np.clip(OVERSHOOT * np.log(demand + 1e-300), -STRIDE, STRIDE)
            if may_stay_out or len(vehicles) != subframes:
                move = np.maximum(move, -price / temperature)
            price += temperature * move
            share[vehicles, :subframes] = own * np.exp(-move)
