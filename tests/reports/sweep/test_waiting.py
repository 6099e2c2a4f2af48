"""A busy machine, and a solver that waits of its own accord."""

import pytest

from v2vmatch.reports.sweep.answers import answers


@pytest.fixture
def sweep(run):
    """HiGHS needs 0.1 s of CPU, and the plug-in 1 ms besides its ``waits``."""

    def records(waits, load=1):
        own = {"settings": {"function": "mine:solve"}, "cpu": 1e-3}
        for seed, wait in enumerate(waits):
            yield run("highs", total=0.1 * load, cpu=0.1, seed=seed)
            yield run("mine", total=1e-3 * load + wait, seed=seed, repeats=100, **own)

    return records


@pytest.mark.parametrize("load", [1, 2.5])
def test_a_solver_that_waits_is_named_and_gets_no_factor(sweep, analysed, load):
    analysis = analysed(sweep([1, 1], load))
    assert answers(analysis)[2].headline == "mine by CPU time, but highs by the wall clock"
    assert "off the CPU: mine (100%)." in analysis.busy
    assert analysis.busy.startswith("The machine was busy.") == (load > 1)


def test_load_alone_is_said_and_moves_neither_the_lead_nor_a_comparison(sweep, analysed):
    assert not analysed(sweep([0, 0])).busy
    analysis = analysed(sweep([0, 0]), sweep([0, 0], load=6))
    assert analysis.busy.startswith("The machine was busy. Runs waited for a core for 83%")
    assert "mine" not in analysis.busy
    assert answers(analysis)[2].headline == "mine, 100× as fast as highs"
    assert not analysis.comparisons[0].regressed


def test_a_solver_that_became_slower_by_waiting_has_regressed(sweep, analysed):
    (comparison,) = analysed(sweep([0, 0]), sweep([7e-3, 39e-3])).comparisons
    assert list(comparison.regressed) == ["mine"]
