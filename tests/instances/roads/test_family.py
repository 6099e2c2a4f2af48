import pytest

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.families.road import period_instance
from v2vmatch.instances.recipe import Recipe

TRACE = "time,id,x,y\n0,a,500,0\n0.1,a,501,0\n0.1,bus,550,0\n90,c,0,0\n"


@pytest.mark.parametrize("size", [1, 7, 100])
def test_the_freeway_family_has_two_full_disjoint_clusters(size):
    instance = generate(Recipe("freeway", size, subchannels=3))
    assert instance.weights.shape == (2 * size, size, 3)
    assert [len(cluster) for cluster in instance.clusters] == [size, size]


def test_seed_and_period_determine_the_weights():
    def digest(seed, period):
        return period_instance(None, period, Recipe("freeway", 10, seed=seed), False).digest()

    assert digest(1, 2) == digest(1, 2)
    assert len({digest(1, 2), digest(1, 3), digest(2, 2)}) == 3


def test_clusters_overlap_on_request():
    instance = period_instance(None, 0, Recipe("freeway", 20), overlapping=True)
    assert instance.overlapping
    assert max(map(len, instance.clusters)) <= instance.subframes == 20


def test_a_period_of_a_trace_keeps_its_ids(saved):
    instance = period_instance(saved(TRACE), 1, Recipe("freeway"), False)
    assert instance.labels.vehicle == ("a", "bus")
    assert instance.weights.shape == (2, 100, 7)


@pytest.mark.parametrize(
    ("period", "message"),
    [(-1, "from 0 up"), (5, "empty in period 5. Try period 900"), (901, "from 0 to 900")],
)
def test_a_period_that_the_trace_lacks_is_refused(saved, period, message):
    with pytest.raises(InputError, match=message):
        period_instance(saved(TRACE), period, Recipe("freeway"), False)


@pytest.mark.parametrize(
    ("period", "recipe", "message"),
    [
        (10**9, Recipe("freeway"), "at most 10000"),
        (0, Recipe("freeway", 10**6), "the limit is 5,000"),
        (0, Recipe("freeway", 10, subframes=10**9), "edges are more than"),
    ],
)
def test_a_freeway_too_large_is_refused_before_it_is_built(period, recipe, message):
    with pytest.raises(InputError, match=message):
        period_instance(None, period, recipe, False)
