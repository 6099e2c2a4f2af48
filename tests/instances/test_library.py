"""The library keeps its instances, and its stated values hold."""

import json
from collections import Counter
from dataclasses import replace

import pytest

import v2vmatch as vm
from v2vmatch.bench.library_proof import allocation_fault, proof_fault
from v2vmatch.commands import library as command

SMALL = "window-60x10"


def test_a_name_never_changes_its_instance(root):
    published = json.loads((root / "tests/samples/library-1.json").read_text())
    assert published.items() <= {entry.name: entry.sha256 for entry in vm.library()}.items()


def test_each_tier_has_entries_and_only_the_open_ones_have_a_gap():
    entries = vm.library()
    assert len({entry.name for entry in entries}) == len(entries) >= 40
    assert min(Counter(entry.tier for entry in entries)[t] for t in ("easy", "hard", "open")) >= 5
    assert [e for e in entries if e.beaten_by(e.bound)] == list(vm.library("open"))
    assert all(e.bound == e.objective for e in vm.library("easy", "hard"))


@pytest.mark.parametrize("entry", vm.library(), ids=lambda entry: entry.name)
def test_the_recipe_gives_the_instance_and_the_allocation_its_objective(entry):
    instance = entry.instance()
    assert allocation_fault(entry, instance) is None
    stated = entry.shape, entry.sense, entry.clusters
    assert (instance.weights.shape, instance.sense, len(instance.clusters)) == stated


def test_other_weights_are_an_error():
    [entry] = vm.library(SMALL)
    with pytest.raises(vm.InputError, match="gives another instance"):
        replace(entry, recipe=replace(entry.recipe, seed=0)).instance()


@pytest.mark.parametrize("name", [SMALL, "uniform-100x100", "neighbourhood-400x20"])
def test_a_bound_is_proven_again_and_a_false_value_is_not(name):
    [entry] = vm.library(name)
    assert proof_fault(entry) is None
    past = entry.objective - (1 if entry.sense == "max" else -1)
    assert "only proves" in proof_fault(replace(entry, bound=past))
    assert "sum is" in proof_fault(replace(entry, objective=past))
    crowded = vm.Allocation(0 * entry.allocation.subframe, entry.allocation.subchannel)
    assert "conflict" in proof_fault(replace(entry, allocation=crowded))


def test_a_lower_cost_beats_an_entry_that_minimizes():
    [entry] = vm.library("uniform-100x100")
    assert [entry.beaten_by(entry.objective + more) for more in (-1, 0, 1)] == [True, False, False]


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(vm.InputError, match=f"Did you mean {SMALL}"):
        vm.library("window-60x11")


def test_the_command_lists_and_proves(cli, monkeypatch):
    assert all(entry.name in cli("library").out for entry in vm.library("hard"))
    [listed] = json.loads(cli("library", SMALL, "--prove", "--json").out)["entries"]
    assert (listed["name"], listed["proven"]) == (SMALL, True)
    false = tuple(replace(entry, bound=0) for entry in vm.library(SMALL))
    monkeypatch.setattr(command, "select", lambda *_: false)
    assert cli("library", "--prove").code == 1


def test_generate_writes_an_entry_and_lets_no_option_change_it(cli, tmp_path):
    assert cli("generate", SMALL, "-o", path := tmp_path / "one.npz").code == 0
    assert vm.read_instance(path).digest() == vm.library(SMALL)[0].sha256
    assert "no option changes" in cli("generate", SMALL, "-o", path, "--seed", 3).err
