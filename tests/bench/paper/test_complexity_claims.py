from dataclasses import replace

import pytest

from v2vmatch.bench.paper import complexity_claims
from v2vmatch.bench.paper.complexity_claims import complexities, exhaustive_at_full_size

LAWS = {
    "hungarian": lambda n, k: k * n**2,
    "greedy": lambda n, k: k * n**2,
    "random": lambda n, k: n,
}


@pytest.fixture(scope="module")
def measured():
    """Real counts. The times follow known laws, so that no machine's load turns a test."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(complexity_claims, "_TURNS", 1)
        records = complexity_claims.measure(0)
    assert all(record.total > 0 for record in records)
    return timed(records, **LAWS)


def timed(records, **laws):
    """Hungarian's law is that of its reduction."""

    def lawful(record):
        seconds = 1e-9 * laws[record.solver](record.size, record.subchannels)
        return replace(record, build=seconds, total=seconds)

    return [lawful(record) if record.solver in laws else record for record in records]


def verdicts(records):
    return {claim.id.removeprefix("complexity-"): claim.verdict for claim in complexities(records)}


def test_only_the_bound_that_leaves_out_the_reduction_needs_correcting(measured):
    assert verdicts(measured) == {
        "exhaustive": "confirmed",
        "assignment": "confirmed",
        "graph-based": "corrected",
        "greedy": "confirmed",
        "random": "confirmed",
    }


def test_counts_that_are_formulas_say_so(measured):
    labelled = {c.id for c in complexities(measured) if "by construction" in c.evidence}
    assert labelled == {"complexity-graph-based", "complexity-greedy", "complexity-random"}


@pytest.mark.parametrize(
    ("stage", "count"), [("exhaustive", "allocations"), ("assignment", "assignment")]
)
def test_counts_that_grow_faster_refute_a_bound(measured, stage, count):
    steep = [replace(r, counts={**r.counts, count: r.size**4}) for r in measured]
    assert verdicts(steep)[stage] == "refuted"


@pytest.mark.parametrize(
    ("solver", "law", "name", "verdict"),
    [
        ("greedy", lambda n, k: (n * k) ** 2, "greedy", "refuted"),
        ("random", lambda n, k: n * n, "random", "refuted"),
        ("random", lambda n, k: n * 100 ** (n % 3), "random", "untestable"),
        ("hungarian", lambda n, k: n**2, "graph-based", "confirmed"),
        ("hungarian", lambda n, k: (n * k) ** 2, "graph-based", "refuted"),
    ],
)
def test_times_decide_where_the_count_is_a_formula(measured, solver, law, name, verdict):
    assert verdicts(timed(measured, **{solver: law}))[name] == verdict


def test_exhaustive_search_is_untestable_only_at_a_size_that_it_refuses():
    claim = exhaustive_at_full_size(0)
    assert claim.verdict == "untestable"
    assert "10^281." in claim.evidence
    assert exhaustive_at_full_size(0, (6, 3)).verdict == "confirmed"
