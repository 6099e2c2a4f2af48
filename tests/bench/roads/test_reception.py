"""Three vehicles on a line, worked out step by step.

A stands at 0 m, B at 100 m and C at 400 m. There is no shadowing and no fading.
Beyond 20 m, WINNER+ B1 at 5.9 GHz loses 40 log d + 20.06 dB, and 23 + 3 + 3 dB are sent:

    A-B  100 m  100.06 dB  arrives at −71.06 dBm
    B-C  300 m  119.14 dB             −90.14 dBm
    A-C  400 m  124.14 dB             −95.14 dBm

Noise is −104.0 dBm. 1600 bits in 1 ms × 1.26 MHz need an SINR of 2^1.27 − 1, or 1.5 dB.
"""

import math

import numpy as np
import pytest

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.instances.roads.channel import channels
from v2vmatch.instances.roads.path_loss import PathLoss, winner_b1
from v2vmatch.instances.roads.reception import ReceptionResult, receive, transmit
from v2vmatch.instances.roads.scenario import Scenario
from v2vmatch.instances.roads.sensing import sensed_instance
from v2vmatch.instances.roads.snapshot import Snapshot

SCENARIO = Scenario(subframes=3, subchannels=2, path_loss=PathLoss("plain", winner_b1, sigma=0.0))


def road(c=400.0):
    xy = np.array([[0.0, 0.0], [100.0, 0.0], [c, 0.0]])
    return next(channels([Snapshot(0, ("A", "B", "C"), xy)], SCENARIO))


def send(subframes, subchannels, c=400.0):
    channel, allocation = road(c), Allocation(subframes, subchannels)
    heard = receive(channel, allocation, channel.power)
    links = [(i, j) for i in range(3) for j in range(3) if i != j]
    lost = {
        "ABC"[i] + "ABC"[j]: ReceptionResult(heard.result[i, j])
        for i, j in links
        if heard.result[i, j]
    }
    return lost, heard.rate.tolist()


def shannon(*sinr_db):
    return pytest.approx([1.26e6 * math.log2(1 + 10 ** (db / 10)) for db in sinr_db], rel=3e-3)


def test_in_three_subframes_all_six_messages_arrive():
    # The SNRs are 32.94 (A-B), 13.86 (B-C) and 8.86 dB (A-C). A and C have B listen, and B has A.
    assert send([0, 1, 2], [0, 0, 0]) == ({}, shannon(32.94, 32.94, 13.86))


def test_on_one_resource_a_and_c_miss_each_other_and_a_drowns_c_at_b():
    # At B, C and the noise add up to −89.96 dBm, so A has 18.90 dB. C has −90.14 + 71.06 dB.
    lost, rates = send([0, 1, 0], [0, 0, 0])
    assert lost == {
        "AC": ReceptionResult.HALF_DUPLEX,
        "CA": ReceptionResult.HALF_DUPLEX,
        "CB": ReceptionResult.INTERFERENCE,
    }
    assert rates == shannon(18.90, 32.94, -19.08)


def test_on_the_next_subchannel_c_gets_through_to_b():
    # 23.05 dB less of A leaks over: −94.11 dBm, or −93.69 with the noise, which leaves C 3.55 dB.
    # C leaks −113.19 dBm, or −103.51 with the noise, which leaves A 32.45 dB.
    lost, rates = send([0, 1, 0], [0, 0, 1])
    assert lost == {"AC": ReceptionResult.HALF_DUPLEX, "CA": ReceptionResult.HALF_DUPLEX}
    assert rates == shannon(32.45, 32.94, 3.55)


def test_at_800_metres_c_is_out_of_range_with_or_without_interference():
    # B-C is 700 m: 133.86 dB, so −104.86 dBm and an SNR of −0.86 dB.
    lost, _ = send([0, 1, 0], [0, 0, 0], c=800.0)
    assert lost == {
        "AC": ReceptionResult.HALF_DUPLEX,
        "CA": ReceptionResult.HALF_DUPLEX,
        "BC": ReceptionResult.RANGE,
        "CB": ReceptionResult.RANGE,
    }


def test_a_listener_that_is_sending_gets_no_rate():
    _, rates = send([0, 0, 1], [0, 1, 0])
    assert rates[:2] == [0, 0]


def test_without_interference_the_achieved_rate_is_the_weight():
    channel, allocation = road(), Allocation([2, 0, 1], [1, 0, 1])
    weights = sensed_instance(channel, allocation).weights
    assert transmit(channel, allocation, np.ones(3)).rate == pytest.approx(
        allocation.pick(weights), abs=0.5
    )
