import numpy as np
import pandas as pd
import pytest

import v2vmatch as vm
from v2vmatch.instances.files.solutions.reading import read_solution

INSTANCE = vm.Instance(np.ones((2, 2, 3)))
ENTRIES = np.array([[0, 1, 2], [1, 0, 0]])


@pytest.mark.parametrize("index", [False, True])
def test_pandas_numbered_header_is_not_held_against_the_allocation(tmp_path, index):
    pd.DataFrame(ENTRIES[:, int(index) :]).to_csv(tmp_path / "s.csv", index=index)
    with pytest.raises(vm.InputError, match="line 1: this row may be a header"):
        read_solution(tmp_path / "s.csv", INSTANCE)


def test_a_first_entry_that_counts_is_an_entry(saved):
    solution, _ = read_solution(saved("0,1,2\n1,0,0\n"), INSTANCE)
    assert solution.allocation.subchannel.tolist() == [2, 0]


def test_an_array_file_is_refused_with_the_forms_that_a_solution_may_have(tmp_path):
    np.save(tmp_path / "s.npy", ENTRIES)
    with pytest.raises(vm.InputError, match="solution as JSON, or as a table"):
        read_solution(tmp_path / "s.npy", INSTANCE)
