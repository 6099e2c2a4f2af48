from dataclasses import replace

import pytest

from v2vmatch.bench.paper import complexity_claims
from v2vmatch.bench.paper.complexity_claims import complexities, exhaustive_at_full_size


@pytest.fixture(scope="module")
def counts():
    return complexity_claims.count_operations(0)


def verdicts(counts):
    return {claim.id.removeprefix("complexity-"): claim.verdict for claim in complexities(counts)}


def recounted(counts, stage, operations):
    return [
        replace(c, operations=operations(c.vehicles, c.subchannels)) if c.stage == stage else c
        for c in counts
    ]


def test_only_the_bound_that_leaves_out_the_reduction_needs_correcting(counts):
    assert verdicts(counts) == {
        "exhaustive": "confirmed",
        "assignment": "confirmed",
        "graph-based": "corrected",
        "greedy": "confirmed",
        "random": "confirmed",
    }


@pytest.mark.parametrize(
    ("stage", "operations"),
    [
        ("exhaustive", lambda n, k: (n * k) ** n),
        ("assignment", lambda n, k: n**4),
        ("greedy", lambda n, k: (n * k) ** 2),
        ("random", lambda n, k: n * n),
    ],
)
def test_counts_that_grow_faster_refute_a_bound(counts, stage, operations):
    assert verdicts(recounted(counts, stage, operations))[stage] == "refuted"


def test_the_papers_bound_would_be_confirmed_if_the_reduction_were_free(counts):
    free = recounted(counts, "graph-based", lambda n, k: n**3)
    assert verdicts(free)["graph-based"] == "confirmed"


def test_the_correction_falls_too_if_the_reduction_costs_more(counts):
    dear = recounted(counts, "reduction", lambda n, k: (n * k) ** 2)
    assert verdicts(dear)["graph-based"] == "refuted"


def test_exhaustive_search_is_untestable_only_at_a_size_that_it_refuses():
    claim = exhaustive_at_full_size(0)
    assert claim.verdict == "untestable"
    assert "10^281." in claim.evidence
    assert exhaustive_at_full_size(0, (6, 3)).verdict == "confirmed"
