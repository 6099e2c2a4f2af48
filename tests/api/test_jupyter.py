"""A short notebook in a real kernel, from a data frame to a figure."""

import base64
import sys

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from nbclient import NotebookClient

CELLS = [
    """
import pandas as pd
import v2vmatch as vm

rates = pd.DataFrame(
    {"vehicle": ["bus", "bus", "taxi", "taxi"], "subframe": [1, 2, 1, 2], "rate": [9, 8, 7, 1]}
)
result = vm.solve(rates)
result
""",
    "result.to_frame().merge(rates).rate.tolist(), vm.verify(rates, result.to_frame()).optimal",
    "vm.plot(rates, result)",
    """
def in_order(period):
    return list(range(len(period.ids))), [0] * len(period.ids)

def road(gap):
    return pd.DataFrame([(0, f"v{i}", gap * i, 0) for i in range(6)], columns="time id x y".split())

found = vm.campaign({"thin": road(90), "dense": road(20)}, [in_order], seeds=2, jobs=2)
found
""",
    "vm.plot(found)",
]


class ThisPython(AsyncKernelManager):
    """The interpreter of the tests, whichever kernels are installed."""

    @property
    def kernel_spec(self):
        return KernelSpec(argv=[sys.executable, "-m", "ipykernel", "-f", "{connection_file}"])


def test_a_notebook_goes_from_a_data_frame_to_a_figure(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in CELLS])
    folder = {"metadata": {"path": str(tmp_path)}}
    NotebookClient(notebook, kernel_manager_class=ThisPython, resources=folder).execute()
    result, merged, grid, campaign, density = (cell.outputs[-1].data for cell in notebook.cells)
    assert "<td>bus</td>" in result["text/html"]
    assert merged["text/plain"] == "([8, 7], True)"
    assert "<td>dense</td>" in campaign["text/html"]
    for figure in (grid, density):
        assert base64.b64decode(figure["image/png"]).startswith(b"\x89PNG")
