"""Settings in brackets."""

import highspy
import pytest

import v2vmatch as vm
from v2vmatch.solvers.running import brackets, registry

WEIGHTS = [[10, 9], [9, 1]]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (" highs [ relax = TRUE , form=reduced ] ", "highs[form=reduced,relax=true]"),
        ("highs[form=full,relax=false]", "highs"),
        ("highs[]", "highs"),
        ("highs[mip_rel_gap=1E-2,seed=3.0]", "highs[mip_rel_gap=0.01,seed=3]"),
        ("highs[seed=0]", "highs[seed=0]"),
        ("pulp[form=reduced]", "pulp-reduced"),
        ("pulp[back_end=CBC]", "pulp-cbc"),
        ("pulp-reduced[seed=1]", "pulp[form=reduced,seed=1]"),
        ("cpsat-reduced[form=full,tuned=false]", "cpsat-default"),
        ("mine=a.b:c[y=1,x=2]", "mine[x=2,y=1]"),
    ],
)
def test_a_solver_has_one_name(text, name):
    assert registry.find(text).name == name


def test_a_list_is_split_only_outside_brackets():
    names = ["a[x=1,y=2]", "b", "n=m:f[z=3,w=4]"]
    assert brackets.split_names(", ".join(names) + ",") == names


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("highs[form=reduced", "perhaps with settings"),
        ("highs[relax]", "key=value"),
        ("highs[seed=1,seed=2]", "given twice"),
        ("highs[form=small]", "Give full, reduced or pairwise"),
        ("highs[relax=1]", "true or false"),
        ("highs[seed=-1]", "whole number from 0"),
        ("highs[threads=true]", "whole number from 1"),
        ("highs[presolv=on]", "no option 'presolv'"),
        ("highs[presolve=maybe]", "refuses the value maybe"),
        ("highs[back_end=scip]", "no option 'back_end'"),
        ("cpsat[relax=true]", "no parameter 'relax'"),
        ("cpsat[linearization_level=high]", "refuses the value high"),
        ("cpsat[cp_model_presolve=off]", "refuses the value off"),
        ("cpsat[num_workers=-3]", "refuses the value -3"),
        ("scip[limits/nods=1]", "no parameter 'limits/nods'"),
        ("scip[limits/nodes=1.5]", "refuses the value 1.5"),
        ("scip[heuristics=some]", "refuses the value some"),
        ("pulp[back_end=gorubi]", "PuLP knows no solver 'gorubi'"),
        ("pulp[back_end=choco]", "not installed"),
        ("pulp-cbc[nonsense=1]", "CBC has no option 'nonsense'"),
        ("hungarian[form=full]", "It takes only threads"),
        ("greedy[seed=1]", "It takes no settings"),
        ("hihgs[seed=1]", "There is no solver"),
    ],
)
def test_a_bad_setting_is_an_error_before_anything_runs(text, words):
    for needed in ("scip", "pulp-cbc"):
        if text.startswith(needed) and not registry.find(needed).available():
            pytest.skip(f"{needed} is not installed")
    ran = []
    with pytest.raises(vm.InputError, match=words):
        vm.compare(WEIGHTS, [lambda instance: ran.append(1), text])
    assert not ran


@pytest.mark.parametrize("layer", ["highs", "pulp", "pyomo", "linopy"])
def test_settings_reach_highs_whichever_layer_is_on_top(layer, monkeypatch):
    if not registry.find(layer).available():
        pytest.skip(f"{layer} is not installed")
    run, seen = highspy.Highs.run, []

    def watched(highs):
        keys = ("presolve", "random_seed", "threads", "mip_rel_gap", "mip_detect_symmetry")
        seen.append([highs.getOptionValue(key)[1] for key in keys])
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", watched)
    for settings in ("", "presolve=on,seed=7,threads=2", "tuned=false"):
        assert vm.solve(WEIGHTS, f"{layer}[{settings}]", seed=5).objective == 18
    assert seen == [["off", 0, 1, 0, False], ["on", 7, 2, 0, False], ["choose", 0, 1, 0, True]]


@pytest.mark.parametrize(
    ("text", "key", "value"),
    [
        ("cpsat[seed=3,threads=2]", "random_seed", 3),
        ("cpsat[search_branching=lp_search]", "search_branching", "lp_search"),
        ("scip[presolving=fast,limits/nodes=50]", "limits/nodes", 50),
        ("pulp-cbc[zeroHalfCuts=off]", "options", ["preprocess off", "zeroHalfCuts off"]),
    ],
)
def test_other_back_ends_take_their_own_keys(text, key, value):
    if not (solver := registry.find(text)).available():
        pytest.skip(f"{text} is not installed")
    assert (solver.settings()[key], vm.solve(WEIGHTS, text).objective) == (value, 18)


def test_a_seed_in_brackets_takes_the_place_of_the_callers():
    instance = vm.generate("independent", 9)
    drawn = vm.solve(instance, "random[seed=4]", seed=1).allocation
    assert drawn == vm.solve(instance, "random", seed=4).allocation
    assert drawn != vm.solve(instance, "random", seed=1).allocation


def test_a_users_function_gets_its_settings_as_keywords(tmp_path, monkeypatch):
    source = "def solve(instance, first=0, seed=0): return [first, seed], [0, 0]"
    (tmp_path / "with_settings.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    assert vm.solve(WEIGHTS, "with_settings:solve[first=1,seed=0]", seed=9).objective == 18
    with pytest.raises(vm.InputError, match="no parameter 'frist'"):
        vm.solve(WEIGHTS, "with_settings:solve[frist=1]")


@pytest.mark.parametrize(
    ("text", "back_end"),
    [
        ("pyomo", "highs"),
        ("pulp[back_end=highs_cmd]", "highs"),
        ("pulp[back_end=fscip_cmd]", "scip"),
    ],
)
def test_a_back_end_has_one_name_under_every_layer(text, back_end):
    assert registry.find(text).back_end == back_end


def test_the_commands_take_settings(cli, root, tmp_path):
    name, file = "highs[form=reduced,relax=true]", root / "examples/tiny.json"
    found = cli("compare", file, "--solver", name, "--json").json["results"][name]
    assert (found["objective"], found["bound"], found["counts"]["columns"]) == (12, 12, 4)
    assert cli("solve", file, "--solver", "highs[presolv=on]").code == 2
    (file := tmp_path / "w.json").write_text(
        '{"weights": [[1, 1, 0], [1, 1, 0], [1, 1, 0]], "clusters": [[0, 1], [1, 2], [2, 0]]}'
    )
    run = cli("solve", file, "--solver", name, "-o", tmp_path / "s.json")
    assert (run.code, "Only a bound: 3." in run.out) == (4, True)
    assert not (tmp_path / "s.json").exists()
