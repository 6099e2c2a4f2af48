"""LTE-V2X Mode 4 and NR Mode 2: each vehicle senses, picks a resource, and keeps it for a while.

Every message is born at the start of a period, and the selection window is that period.
docs/mode4.md lists the steps.
"""

import math
from collections import deque
from dataclasses import dataclass
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from v2vmatch.bench.schedulers.interface import Proposal
from v2vmatch.bench.schedulers.records import Kind, Tuning
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.instances.roads.channel import Channel
from v2vmatch.instances.roads.draws import Draw
from v2vmatch.instances.roads.radio import from_db
from v2vmatch.instances.roads.reception import Reception, ReceptionResult, receive
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.sensing import arriving_power
from v2vmatch.solvers.result import Result, Status

_CONTROL_SINR = 1.0  # 0 dB
_SUBCARRIERS = 12  # in a resource block
_STEP = from_db(3)
_SETTLING_MS = 3000


def settling_ms(tuning: Tuning) -> float:
    """Long enough for three selections, since a vehicle considers one about once a second."""
    return _SETTLING_MS / max(0.2, 1 - tuning.keep_probability)


@dataclass
class Heard:
    """One past period. ``index`` finds today's vehicles in it, and is −1 for later arrivals."""

    index: Ints
    allocation: Allocation
    power: NDArray[np.float32]
    decoded: Bools


class SemiPersistentScheduler:
    """The counters of all vehicles, and what each has sensed."""

    def __init__(self, kind: Kind, tuning: Tuning, scenario: Scenario) -> None:
        self._lte, self._tuning, self._scenario = kind is Kind.MODE4, tuning, scenario
        window, rsrp = tuning.sensing(kind)
        self._heard: deque[Heard] = deque(maxlen=math.ceil(window / scenario.period_ms))
        self._threshold = from_db(rsrp) * _SUBCARRIERS * scenario.radio.blocks
        messages = 100 / min(100, max(20, scenario.period_ms))
        self._counter_range = tuning.counter or (round(5 * messages), round(15 * messages))
        self._counter, self._leaving = np.zeros(0, np.int64), np.zeros(0, bool)

    def allocate(self, channel: Channel, last: Allocation) -> Proposal:
        rng, earlier = channel.draws(Draw.SCHEDULER), channel.earlier
        if not len(self._counter):
            last, earlier = self._settle(channel, last, rng), np.arange(len(earlier))
        started = perf_counter()
        allocation = self._advance(last, earlier, rng)
        return Proposal(Result(Status.FEASIBLE, allocation), perf_counter() - started)

    def sense(self, channel: Channel, allocation: Allocation, reception: Reception) -> None:
        audible = reception.power >= from_db(self._scenario.radio.sensitivity_dbm)
        decoded = audible & (reception.sinr >= _CONTROL_SINR)
        decoded &= reception.result != ReceptionResult.HALF_DUPLEX
        index = np.arange(len(decoded))
        self._heard.append(Heard(index, allocation, reception.power.astype(np.float32), decoded))

    def _settle(self, channel: Channel, last: Allocation, rng: np.random.Generator) -> Allocation:
        """Run on the first positions for a while: the vehicles were driving before the trace."""
        everyone = np.arange(len(last.subframe))
        self._counter = rng.integers(1, self._counter_range[1] + 1, len(everyone))
        self._leaving = np.zeros(len(everyone), bool)
        for _ in range(round(settling_ms(self._tuning) / self._scenario.period_ms)):
            last = self._advance(last, everyone, rng)
            self.sense(channel, last, receive(channel, last, channel.fade(rng)))
        return last

    def _advance(self, last: Allocation, earlier: Ints, rng: np.random.Generator) -> Allocation:
        """Let those select who announced a move or are new, and count one message off."""
        new, subchannels = earlier < 0, self._scenario.subchannels
        for heard in self._heard:
            heard.index = np.where(new, -1, heard.index[earlier])
        resource = last.subframe * subchannels + last.subchannel
        selecting = np.flatnonzero(new | self._leaving[earlier])
        resource[selecting] = [rng.choice(found) for found in self.candidates(selecting, rng)]
        counter = np.where(new, 0, self._counter[earlier])
        fewest, most = self._counter_range
        self._counter = np.where(counter, counter, rng.integers(fewest, most + 1, len(new))) - 1
        self._leaving = (self._counter == 0) & (
            rng.random(len(new)) >= self._tuning.keep_probability
        )
        return Allocation(*np.divmod(resource, subchannels))

    def candidates(self, vehicles: Ints, rng: np.random.Generator) -> list[Ints]:
        """The resources, as ``subframe·K + subchannel``, among which each vehicle picks."""
        rssi, unheard = self._sensed(vehicles)
        reserved = self._reserved(vehicles)
        wanted = math.ceil(round(self._tuning.candidate_share * rssi.shape[1], 6))
        found = []
        for row in range(len(vehicles)):
            left = np.flatnonzero(~unheard[row])
            if len(left) < (1 if self._lte else wanted):  # in Mode 2, TS 38.214's step 5a
                left = np.arange(rssi.shape[1])
            threshold = self._threshold
            while (reserved[row, left] <= threshold).sum() < min(wanted, len(left)):
                threshold *= _STEP
            left = left[reserved[row, left] <= threshold]
            if self._lte:
                left = rng.permutation(left)  # ties
                left = left[np.argsort(rssi[row, left], kind="stable")[:wanted]]
            found.append(left)
        return found

    def _sensed(self, vehicles: Ints) -> tuple[Floats, Bools]:
        """Each resource's power summed over the window, and whether the vehicle was sending."""
        shape = len(vehicles), self._scenario.subframes, self._scenario.subchannels
        rssi, unheard, powers = np.zeros(shape), np.zeros(shape, bool), []
        for heard in self._heard:
            then = heard.index[vehicles]
            unheard[then >= 0, heard.allocation.subframe[then[then >= 0]]] = True
            powers.append(heard.power[:, then] * (then >= 0))
        if self._lte and powers:
            # The window's periods in a row, so that one product gives each its own power.
            starts = shape[1] * np.arange(len(powers))
            subframes = np.concatenate(
                [h.allocation.subframe + at for h, at in zip(self._heard, starts, strict=True)]
            )
            subchannels = np.concatenate([heard.allocation.subchannel for heard in self._heard])
            power = np.concatenate(powers, dtype=np.float64)
            window = Allocation(subframes, subchannels), len(powers) * shape[1]
            sensed = arriving_power(power, *window, self._scenario)
            # As in WiLabV2Xsim, what is weaker than the noise cannot be told from silence.
            sensed[sensed < self._scenario.radio.noise] = 0.0
            rssi = sensed.reshape(shape[0], len(powers), *shape[1:]).sum(axis=1)
        flat = len(vehicles), shape[1] * shape[2]
        return rssi.reshape(flat), unheard.reshape(flat)

    def _reserved(self, vehicles: Ints) -> Floats:
        """The mW of the strongest sender whose last control message reserved each resource."""
        subchannels = self._scenario.subchannels
        reserved = np.zeros((len(vehicles), self._scenario.subframes * subchannels))
        if not self._heard:
            return reserved
        latest = self._heard[-1]
        rows = np.flatnonzero(latest.index[vehicles] >= 0)
        receivers = latest.index[vehicles[rows]]
        sender, column = np.nonzero(latest.decoded[:, receivers] & ~self._leaving[:, None])
        power = latest.power[sender, receivers[column]].astype(np.float64)
        if self._lte:
            power = self._mean_power(power, sender, vehicles[rows[column]])
        resource = latest.allocation.subframe * subchannels + latest.allocation.subchannel
        np.maximum.at(reserved, (rows[column], resource[sender]), power)
        return reserved

    def _mean_power(self, power: Floats, sender: Ints, receiver: Ints) -> Floats:
        """Average the latest ``power`` of these links with their earlier decoded messages."""
        *older, latest = self._heard
        today, staying = np.full(len(latest.power), -1), np.flatnonzero(latest.index >= 0)
        today[latest.index[staying]] = staying
        sender, total, count = today[sender], power.copy(), np.ones(len(power))
        for heard in older:
            link = heard.index[sender], heard.index[receiver]
            decoded = heard.decoded[link] & (sender >= 0) & (np.minimum(*link) >= 0)
            total += decoded * heard.power[link]
            count += decoded
        return total / count
