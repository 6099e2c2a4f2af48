import numpy as np
import pytest

from v2vmatch import Allocation, Instance, Labels
from v2vmatch.reports.grid import draw


def test_each_cluster_shows_its_vehicles_on_their_resources():
    instance = Instance(np.ones((3, 3, 2)), "max", [[0, 1], [1, 2]], Labels(("a", "b", "c")))
    panels = draw(instance, Allocation([2, 0, 2], [1, 0, 0])).axes[:2]
    shown = [{text.get_text(): text.get_position() for text in axes.texts} for axes in panels]
    assert shown == [{"a": (2, 1), "b": (0, 0)}, {"b": (0, 0), "c": (2, 0)}]
    assert not any("conflict" in axes.get_title("left") for axes in panels)


def test_a_shared_subframe_is_marked():
    figure = draw(Instance(np.ones((2, 2, 2))), Allocation([0, 0], [0, 1]))
    assert "conflicts in 1 subframe" in figure.axes[0].get_title("left")


@pytest.mark.parametrize("size", [1.7e308, 5e-324, 0.0])
def test_weights_at_the_ends_of_float64_give_a_finite_scale(size):
    figure = draw(Instance([[size, 0], [0, -size]]), Allocation([0, 1], [0, 0]))
    figure.canvas.draw()
    assert np.isfinite(figure.axes[1].get_ylim()).all()


def test_a_vehicle_of_several_clusters_is_framed_in_each():
    instance = Instance(np.ones((3, 3, 2)), "max", [[0, 1], [1, 2]])
    figure = draw(instance, Allocation([2, 0, 2], [1, 1, 0]))
    for axes in figure.axes[:2]:
        [frame] = axes.collections[-1].get_paths()
        assert frame.vertices[:4].mean(axis=0).tolist() == [0, 1]
    assert figure.legends[0].texts[0].get_text() == "in several clusters"
    assert not draw(Instance(np.eye(2)), Allocation([0, 1], [0, 0])).legends
