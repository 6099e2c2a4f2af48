"""The cache, and what the hot loops compile to."""

import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

import llvmlite.binding as llvm
import numba
import numpy as np
import pytest

from v2vmatch.solvers.kernels import bidding, candidates, compiling, notices, paths, reduction
from v2vmatch.solvers.kernels.market import Market

USE_A_KERNEL = (
    "import numpy as np; from v2vmatch.solvers.kernels.reduction import reduce;"
    "out = np.empty((1, 9));"
    "print(reduce(np.arange(45.0).reshape(1, 9, 5), np.zeros(1, np.int64), 1.0, out), out.sum())"
)


def run_kernel(**environment):
    done = subprocess.run(
        [sys.executable, "-c", USE_A_KERNEL],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.stdout == "True 216.0\n", done.stderr
    return done.stderr


def test_only_the_first_run_compiles_and_says_so_on_a_cpu_without_extensions_too(tmp_path):
    plain = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_CPU_NAME": "generic"}
    assert "compiling" in run_kernel(**plain)
    assert run_kernel(**plain) == ""


def test_without_any_writable_cache_folder_it_still_works(tmp_path):
    (tmp_path / "file").touch()  # not even root can make a folder inside a file
    notes = run_kernel(
        NUMBA_CACHE_DIR=str(tmp_path / "file" / "cache"),
        NUMBA_CACHE_LOCATOR_CLASSES="UserProvidedCacheLocator",
    )
    assert "no cache folder is writable" in notes


def test_two_kinds_of_cpu_never_write_to_one_file(tmp_path):
    (tmp_path / "tiny.py").write_text(TINY_KERNEL)
    for cpu in ({}, {"NUMBA_CPU_NAME": "generic"}):
        environment = os.environ | cpu | {"NUMBA_CACHE_DIR": str(tmp_path)}
        subprocess.run([sys.executable, tmp_path / "tiny.py"], env=environment, check=True)
    assert len(list(tmp_path.rglob("*.nbi"))) == 2


def test_a_kernel_is_compiled_again_for_the_files_that_it_imports_and_no_others():
    def sources(name):
        file = Path(compiling.__file__).with_name(f"{name}.py")
        return {path.stem for path in compiling.sources_of(file)}

    assert {"hungarian", "paths", "market", "lanes", "vectors", "codes"} <= sources("hungarian")
    assert {"shorts", "lanes"} <= sources("epsilon_scaling")
    assert not {"assignment", "receptions", "bidding"} & sources("hungarian")
    assert not {"assignment", "lanes"} & sources("subchannels")


READS_AND_WRITES = """
import numpy as np
from v2vmatch.solvers.kernels import lanes
from v2vmatch.solvers.kernels.compiling import FLOAT, INT, kernel, writes

@kernel(writes(FLOAT), INT, INT, INT)
def touch(items, whole, some, to):
    lanes.store(items, to, lanes.load(items, whole) + lanes.load_some(items, some, 3))

for places in [(2, 7, 2), (3, 0, 0), (-1, 0, 0), (0, 8, 0), (0, 0, 3)]:
    try:
        print(touch(np.zeros(30)[10:20], *places), end=" ")
    except IndexError:
        print("outside", end=" ")
"""


def test_bounds_checks_reach_the_vectors(tmp_path):
    (tmp_path / "touch.py").write_text(READS_AND_WRITES)
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, tmp_path / "touch.py"], env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == ["None", *["outside"] * 4], done.stderr


TINY_KERNEL = """
from v2vmatch.solvers.kernels.compiling import INT, kernel

@kernel(INT)
def double(x):
    return 2 * x
"""


def zeroed_machine_code(stored):
    """Still a valid pickle, but without the start of its ELF or Mach-O object."""
    start = max(stored.find(b"\x7fELF"), stored.find(b"\xcf\xfa\xed\xfe"))
    assert start > 0
    return stored[:start] + bytes(200) + stored[start + 200 :]


DAMAGE = {
    "emptied": lambda stored: b"",
    "truncated": lambda stored: stored[: len(stored) // 2],
    "garbage": lambda stored: np.random.default_rng(0).bytes(len(stored)),
    "zeroed": zeroed_machine_code,
}


@pytest.mark.parametrize(
    ("ending", "damage"),
    [(e, d) for e in ("nbi", "nbc") for d in DAMAGE if (e, d) != ("nbi", "zeroed")],
)
def test_a_damaged_cache_is_compiled_again_once(tmp_path, monkeypatch, capsys, ending, damage):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    (tmp_path / "tiny.py").write_text(TINY_KERNEL)

    def notes_of_an_import():
        notices.said.clear()
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        monkeypatch.setitem(sys.modules, "tiny", tiny := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(tiny)
        assert tiny.double(21) == 42
        return capsys.readouterr().err

    assert "damaged" not in notes_of_an_import()
    [file] = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert "is damaged; compiling again" in notes_of_an_import()
    assert notes_of_an_import() == ""


def code_of(function, *arguments):
    compiled = numba.njit(_nrt=False)(function)  # reference counting is specific to this CPU
    compiled.compile(tuple(map(numba.typeof, arguments)))
    return compiled.inspect_llvm(compiled.signatures[0])


@pytest.fixture(scope="module")
def loops():
    real, whole, short = np.zeros(8), np.zeros(8, np.int64), np.zeros(32, np.uint16)
    market = Market(real[None], whole, whole, real, real, real, real, whole, real, whole)
    bids = bidding.Bids(short[None], short, whole, whole, whole)
    lists = candidates.Candidates(real[None], short[None], real, real, whole, real, whole)
    return {
        "reduce": code_of(reduction._reduce_wide.py_func, real[None, None], 0, 7, 1.0, real),
        "relax": code_of(paths._relax.py_func, market, 0, 0.0),
        "bid": code_of(bidding._two_cheapest.py_func, bids, 0, 0),
        "peaks": code_of(candidates.find_peaks.py_func, market, lists, real, 0),
        "scalar": code_of(reduction.two_sum.py_func, 0.0, 0.0),
    }


# The target, then what a vector operation on doubles and one on shorts look like there.
CPUS = {
    "SSE2": ("x86_64", "x86-64", r"m(in|ax)pd", r"paddusw"),
    "AVX2": ("x86_64", "haswell", r"vm(in|ax)pd.*ymm", r"vpaddusw.*ymm"),
    "AVX-512": ("x86_64", "znver4", r"vm(in|ax)pd.*zmm", r"vpaddusw.*zmm"),
    "NEON": ("aarch64", "generic", r"fcmgt\s+v\d+\.2d", r"uqadd\s+v\d+\.8h"),
    "VSX": ("powerpc64le", "pwr8", r"xvcmpgtdp", r"vadduhs"),
}


@pytest.mark.parametrize("name", CPUS)
def test_the_hot_loops_compile_to_vector_instructions(loops, name):
    architecture, cpu, doubles, shorts = CPUS[name]
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    try:
        target = llvm.Target.from_triple(triple := f"{architecture}-unknown-linux-gnu")
    except RuntimeError:
        pytest.skip(f"this llvmlite cannot emit code for {architecture}")
    machine = target.create_target_machine(cpu=cpu)

    def assembly(loop):
        module = llvm.parse_assembly(loops[loop])
        module.triple, module.data_layout = triple, str(machine.target_data)
        return machine.emit_assembly(module)

    assert re.search(doubles, assembly("reduce"))
    assert re.search(doubles, assembly("relax"))
    assert re.search(doubles, assembly("peaks"))
    assert re.search(shorts, assembly("bid"))
    assert not re.search(doubles, assembly("scalar"))
