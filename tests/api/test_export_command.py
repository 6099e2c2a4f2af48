import json
import re
from itertools import product

import highspy
import numpy as np
import pytest
from ortools.sat.python import cp_model
from scipy.optimize import linear_sum_assignment

WEIGHTS = np.random.default_rng(1).normal(0, 1e6, (4, 3, 2))
WEIGHTS[0, 1] = np.nan
CLUSTERS = [[0, 1, 2], [2, 3]]


def enumerated(sense):
    best = np.nanmax if sense == "max" else np.nanmin
    return best(
        [
            sum(WEIGHTS[i, j // 2, j % 2] for i, j in enumerate(picks))
            for picks in product(range(6), repeat=4)
            if all(len({picks[i] // 2 for i in cluster}) == len(cluster) for cluster in CLUSTERS)
        ]
    )


@pytest.fixture
def exported(cli, tmp_path):
    def run(ending, weights=WEIGHTS, **fields):
        (tmp_path / "i.json").write_text(
            json.dumps({"weights": np.array(weights).tolist(), **fields})
        )
        model = tmp_path / f"model.{ending}"
        assert cli("export", tmp_path / "i.json", "--missing", "forbid", "-o", model).code == 0
        return model

    return run


def highs(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    return solver


def cpsat(path):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    assert model.proto.parse_text_format(path.read_text())
    solver.parameters.num_workers = 1
    return solver.solve(model), solver.objective_value


@pytest.mark.parametrize("sense", ["max", "min"])
@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_highs_reaches_the_optimum_with_every_digit_of_the_weights(exported, ending, sense):
    labels = {"vehicle": ["End", "a\nb", "x: >= 1", "車"]}
    solver = highs(exported(ending, sense=sense, clusters=CLUSTERS, labels=labels))
    assert solver.getObjectiveValue() == pytest.approx(enumerated(sense), rel=1e-14)
    assert list(solver.getLp().col_cost_) == WEIGHTS[np.isfinite(WEIGHTS)].tolist()
    assert set(solver.getLp().integrality_) == {highspy.HighsVarType.kInteger}


@pytest.mark.parametrize("sense", ["max", "min"])
def test_cpsat_reports_the_true_objective(exported, sense):
    status, objective = cpsat(exported("pbtxt", sense=sense, clusters=CLUSTERS))
    rounded_to_40_bits = pytest.approx(enumerated(sense), rel=1e-11)
    assert (status, objective) == (cp_model.OPTIMAL, rounded_to_40_bits)


@pytest.mark.parametrize("sense", ["max", "min"])
@pytest.mark.parametrize(("scale", "offset"), [(1e-5, 0), (1e-200, 0), (1e-5, 1)])
def test_default_cpsat_reaches_the_optimum_of_small_weights(exported, sense, scale, offset):
    weights = np.random.default_rng(1).random((6, 6, 2)) * scale + offset
    best = getattr(weights, sense)(axis=2)
    optimum = best[linear_sum_assignment(best, maximize=sense == "max")].sum()
    model = exported("pbtxt", weights, sense=sense)
    digits = int(re.search(r"sum of the weights times 1e(\d+)", model.read_text())[1])
    status, objective = cpsat(model)
    assert status == cp_model.OPTIMAL
    assert objective / 10**digits == pytest.approx(optimum, rel=1e-11, abs=0)


def test_whole_weights_need_no_note_for_cpsat(cli, tmp_path):
    (tmp_path / "w.csv").write_text("5,3\n")
    assert "gap" not in cli("export", tmp_path / "w.csv", "-o", tmp_path / "m.pbtxt").err


def test_a_vehicle_without_an_edge_stays_infeasible(exported):
    weights = [[5, 3], [np.nan, np.nan]]
    for ending in ("lp", "mps"):
        status = highs(exported(ending, weights)).getModelStatus()
        assert status == highspy.HighsModelStatus.kInfeasible
    assert cpsat(exported("pbtxt", weights))[0] == cp_model.INFEASIBLE


@pytest.mark.parametrize(
    ("text", "name", "code", "words"),
    [
        ("5,3\n", "m.doc", 2, ".lp .mps"),
        ("-inf,-inf\n", "m.lp", 2, "0 binaries"),
        ("5,3\n", "m.mps", 0, "OBJSENSE"),
        ("5,3\n", "m.mps", 0, "GLPK"),
        ("5,3.1\n", "m.pbtxt", 0, "Set absolute_gap_limit to 0"),
        ("1e30,3\n", "m.lp", 0, "scale the weights"),
        ("1e30,3,0.1\n", "m.pbtxt", 0, "rounding may leave"),
    ],
)
def test_what_a_model_cannot_hold_is_said(cli, tmp_path, text, name, code, words):
    (tmp_path / "w.csv").write_text(text)
    run = cli("export", tmp_path / "w.csv", "-o", tmp_path / name)
    assert run.code == code
    assert words in run.err
