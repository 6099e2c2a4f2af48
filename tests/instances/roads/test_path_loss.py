import sys

import numpy as np
import pytest

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.roads.path_loss import find_model
from v2vmatch.instances.roads.radio import Radio


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("highway", [66.3794, 86.3794, 106.3794]),
        ("urban", [68.1913, 84.8913, 101.5913]),
        ("urban-blocked", [80.0605, 110.0605, 140.0605]),
    ],
)
def test_tr_37_885_losses_match_the_values_in_the_tests_of_ns3(name, expected):
    loss = find_model(name).formula(np.array([10.0, 100.0, 1000.0]), 5.0)
    assert loss == pytest.approx(expected, abs=5e-5)


def test_winner_b1_matches_the_values_of_wilabv2xsim():
    loss = find_model("winner-b1").loss(np.array([10.0, 100.0, 300.0, 500.0]))
    assert loss == pytest.approx([65.1, 100.1, 119.1, 128.0], abs=0.05)


def test_vehicles_closer_than_three_metres_lose_what_three_metres_lose():
    loss = find_model("highway").loss(np.array([0.0, 1.0, 3.0]))
    assert loss == pytest.approx([32.4 + 9.542 + 15.417] * 3, abs=1e-3)


def test_noise_in_one_subchannel_is_minus_104_dbm():
    assert 10 * np.log10(Radio().noise) == pytest.approx(-104.0, abs=0.05)


def test_emission_falls_from_the_next_subchannel_to_the_floor_of_the_mask():
    # The mask starts at 20 log 0.175 − 6 = −21.14 dB and falls 5/7 dB a block, to
    # −25 − 10 log(50/7) − 6 = −39.54 dB. The mean of the first seven blocks is 1.91 dB lower.
    leak_db = 10 * np.log10(Radio().leakage(7))
    assert leak_db[0, [0, 1, 2, 6]] == pytest.approx([0, -23.05, -28.05, -39.54], abs=0.01)
    assert (leak_db == leak_db.T).all()


@pytest.fixture
def own_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])

    def write(expression):
        (tmp_path / "my_loss.py").write_text(f"def loss(d, f):\n    return {expression}\n")
        return find_model("my_loss:loss")

    yield write
    sys.modules.pop("my_loss", None)


def test_a_function_in_the_working_folder_gets_metres_and_gigahertz(own_model):
    loss = own_model("d + f").loss(np.array([[0.0, 10.0], [10.0, 0.0]]))
    assert loss.tolist() == [[8.9, 15.9], [15.9, 8.9]]


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("1 / 0", "it failed: ZeroDivisionError"),
        ("80", r"the shape \(\)"),
        ("-d", "returned -10 at 10 m"),
        ("d * float('nan')", "returned nan at 10 m"),
        ("(", "cannot be loaded: SyntaxError"),
    ],
)
def test_a_faulty_formula_is_bad_input(own_model, expression, message):
    with pytest.raises(InputError, match=message):
        own_model(expression).loss(np.array([10.0, 20.0]))


def test_an_unknown_model_gets_the_list_of_known_ones():
    with pytest.raises(InputError, match="winner-b1, highway, urban, urban-blocked"):
        find_model("free-space")
