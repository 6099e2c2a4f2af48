"""The metrics on scripted allocations. With a threshold of −100 dB only half-duplex loses."""

from dataclasses import replace

import pytest

import v2vmatch as vm
from v2vmatch.bench.roads.records import ReceptionCounts


def scripted(folder, subframes, b_at=lambda period: 50, **options):
    """Vehicles a and b on the given subframes in each period, and a far one that comes and goes."""
    rows = [f"{p / 10},a,500,0\n{p / 10},b,{500 + b_at(p)},0\n" for p in range(len(subframes))]
    (folder / "t.csv").write_text("time,id,x,y\n0,0,90000,0\n" + "".join(rows))

    def script(period):
        own = dict(zip("ab", subframes[period.number], strict=True))
        return [own.get(name, 99) for name in period.ids], [0] * len(period.ids)

    run = vm.simulate(folder / "t.csv", [script], threshold=-100, coordinates="metres", **options)
    return run.outcomes[0]


def test_inter_reception_time_data_age_and_blind_spots(tmp_path):
    # a is heard at 10, 320 and 420 ms, and b at 30, 305 and 405. Messages are born at 0, 100, …
    totals = scripted(tmp_path, [(9, 29), (5, 5), (5, 5), (19, 4), (19, 4)])
    gaps, ages = totals.inter_reception_time, totals.data_age
    assert (gaps.values, gaps.counts) == ((0.1, 0.275, 0.31), (2, 1, 1))
    assert ages.values == (0.105, 0.12, 0.305, 0.32)
    assert totals.blind_spots[:4] == (4 / 10, 2 / 10, 0, 0)
    assert (totals.conflicts, totals.rejected) == (2, 0)


def test_the_clock_is_dropped_when_a_pair_leaves_the_awareness_range(tmp_path):
    totals = scripted(tmp_path, [(0, 1)] * 5, lambda period: 151 if period == 2 else 149)
    assert (totals.inter_reception_time.values, totals.inter_reception_time.counts) == (
        (0.1,),
        (4,),
    )


def test_a_pair_that_never_received_is_blind_only_for_its_time_in_range(tmp_path):
    totals = scripted(tmp_path, [(0, 0)] * 4)
    assert totals.blind_spots[:5] == (1, 3 / 4, 2 / 4, 1 / 4, 0)
    assert totals.data_age is None


def test_the_busy_ratio_counts_resources_above_the_threshold(tmp_path):
    # From 5 m about −30 dBm arrive, so that even the emission on all other subchannels is busy.
    near = scripted(tmp_path, [(0, 1)] * 2, lambda _: 5)
    assert near.busy_ratio.mean == pytest.approx(4 / 5 * 7 / 700)
    assert scripted(tmp_path, [(0, 1)] * 2, lambda _: 5000).busy_ratio.maximum == 0


@pytest.mark.parametrize(
    ("received", "metres"),
    [([100, 95, 75], 35), ([100, 80, 100, 80], 40), ([100, 95], None), ([80, 95], None)],
)
def test_the_range_is_where_reception_falls_through_90_percent(tmp_path, received, metres):
    bins = tuple(ReceptionCounts(count, 0, 100 - count, 0) for count in received)
    totals = replace(scripted(tmp_path, [(0, 1)]), by_distance=bins)
    assert totals.range_90 == pytest.approx(metres)
