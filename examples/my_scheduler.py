"""A road scheduler in one file. From the checkout:

v2vmatch simulate examples/crossing.csv --scheduler mode4 --scheduler examples.my_scheduler:allocate
"""

from typing import Any

import numpy as np

import v2vmatch as vm


def allocate(period: Any) -> vm.Allocation:
    """Deal out the subframes from west to east, and take the next subchannel when they run out."""
    place = np.argsort(np.argsort(period.xy[:, 0]))
    return vm.Allocation(place % period.subframes, place // period.subframes % period.subchannels)
