"""Which file may import which, and what pyproject.toml must list."""

import ast
import graphlib
import re
import sys
import tomllib
from importlib import metadata
from pathlib import PurePosixPath

import pytest

from v2vmatch.solvers.running import registry

ALLOWED = {
    "formulations": {"formulations"},
    "instances": {"formulations", "instances"},
    "solvers": {"formulations", "solvers"},
    "bench": {"formulations", "instances", "solvers", "bench"},
    "reports": {"formulations", "reports", "bench records"},
}
# Within a top-level folder, a folder imports only from those before it. One that is not listed
# counts as part of its parent.
ORDER = {
    "formulations": ["", "support", "check", "models", "derivation"],
    "instances": [
        *("", "files", "files/tables", "files/weight_tables", "files/formats", "files/solutions"),
        *("roads", "roads/traces", "families", "library"),
    ],
    "solvers": ["", "assignment", "models", "baselines", "overlap", "running", "judging"],
    "bench": ["sweep", "sweep/worker", "sweep/execution", "schedulers", "roads", ""],
}
REGISTRY, CLI = "solvers/running/registry.py", "api/cli.py"


def imported_names(path, source):
    """Every dotted name that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def module_name(path):
    parts = PurePosixPath(path).with_suffix("").parts
    return ".".join(["v2vmatch", *(part for part in parts if part not in ("api", "__init__"))])


def imports(sources):
    """The pairs of files (importing, imported), with what is imported by name."""
    files = {module_name(path): path for path in sources}
    names = {path: set(imported_names(path, source)) for path, source in sources.items()}
    built_in = [solver for solver in registry.registered().values() if not solver.plugin]
    names[REGISTRY] |= {f"v2vmatch.solvers.{s.target.partition(':')[0]}" for s in built_in}
    names[CLI] |= {name for name in files if name.startswith("v2vmatch.commands.")}
    pairs = set()
    for path in sources:
        for name in names[path]:
            while name and name not in files:
                name = name.rpartition(".")[0]
            if name:
                pairs.add((path, files[name]))
    return pairs


def folder_of(path):
    return path.rpartition("/")[0]


def cycle(pairs):
    """The members of one cycle, or an empty set."""
    sorter = graphlib.TopologicalSorter()
    for importing, imported in pairs:
        if importing != imported:
            sorter.add(importing, imported)
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        return set(error.args[1])
    return set()


def folder_cycle(pairs):
    """The entry point alone may look down into the folder of its commands."""
    return cycle((folder_of(a), folder_of(b)) for a, b in pairs if a != CLI)


def row(path):
    top, _, rest = path.partition("/")
    while rest not in ORDER[top]:
        rest = folder_of(rest)
    return ORDER[top].index(rest)


def in_order(importing, imported):
    own, other = importing.partition("/")[0], imported.partition("/")[0]
    if own == other:
        return own not in ORDER or row(imported) <= row(importing)
    kinds = {other, f"{other} records"} if "/records" in imported else {other}
    return own == "api" or bool(kinds & ALLOWED[own])


def out_of_order(pairs):
    return {pair for pair in pairs if not in_order(*pair)}


def undeclared(sources, requirements):
    """The third-party modules that the sources import, and no requirement provides."""

    def canonical(name):
        return re.sub(r"[-_.]+", "-", name).lower()

    # A requirement's extra counts by its name: dask[distributed] is the package distributed.
    declared = {canonical(name) for r in requirements for name in re.findall(r"[\w.-]+", r)}
    providers = metadata.packages_distributions()
    names = {name for path, source in sources.items() for name in imported_names(path, source)}
    modules = {name.partition(".")[0] for name in names} - {"v2vmatch", *sys.stdlib_module_names}
    return {m for m in modules if not declared & set(map(canonical, providers.get(m, [m])))}


@pytest.fixture(scope="module")
def sources(root):
    paths = (path for folder in ("api", *ALLOWED) for path in (root / folder).rglob("*.py"))
    found = {path.relative_to(root).as_posix(): path.read_text("utf-8") for path in paths}
    return {path: source for path, source in found.items() if not path.startswith("bench/suite/")}


@pytest.fixture(scope="module")
def pairs(sources):
    return imports(sources)


@pytest.fixture(scope="module")
def pyproject(root):
    return tomllib.loads((root / "pyproject.toml").read_text("utf-8"))


@pytest.fixture(scope="module")
def pairs_with(sources, pairs):
    """The project's imports, if one file had one more statement inside a function."""

    def add(path, statement):
        return pairs | imports(dict.fromkeys(sources, "") | {path: f"def f():\n {statement}"})

    return add


def test_no_files_import_each_other(pairs):
    assert cycle(pairs) == set()


def test_no_folders_import_each_other(pairs):
    assert folder_cycle(pairs) == set()


def test_a_folder_imports_only_what_comes_before_it(pairs):
    assert out_of_order(pairs) == set()


def test_a_cycle_through_a_function_and_the_registry_is_found(pairs_with):
    solver = "solvers/baselines/greedy.py"
    found = cycle(pairs_with(solver, "from v2vmatch.solvers.running import registry"))
    assert {solver, REGISTRY} <= found


def test_a_cycle_between_folders_is_found_where_the_files_have_none(pairs_with):
    pairs = pairs_with("reports/text.py", "import v2vmatch.reports.sweep")
    assert cycle(pairs) == set()
    assert {"reports", "reports/sweep"} <= folder_cycle(pairs)


@pytest.mark.parametrize(
    ("path", "module", "imported"),
    [
        ("solvers/running/new.py", "solvers.judging.pipeline", "solvers/judging/pipeline.py"),
        ("solvers/kernels/new.py", "solvers.models.cpsat", "solvers/models/cpsat.py"),
        ("bench/schedulers/new/new.py", "bench.roads", "bench/roads/__init__.py"),
        ("solvers/new.py", "instances", "instances/__init__.py"),
        ("reports/new.py", "bench.sweep.store", "bench/sweep/store.py"),
        ("bench/new.py", "solve", "api/__init__.py"),
    ],
)
def test_an_import_against_the_order_is_found(pairs_with, path, module, imported):
    assert (path, imported) in out_of_order(pairs_with(path, f"import v2vmatch.{module}"))


def test_a_relative_import_is_refused(pairs_with):
    with pytest.raises(AssertionError, match="relative import"):
        pairs_with("solvers/new.py", "from ..bench import comparison")


def test_every_imported_package_is_declared(sources, pyproject):
    project = pyproject["project"]
    extras = project["optional-dependencies"]
    for_users = [r for name in extras.keys() - {"test", "lint"} for r in extras[name]]
    assert undeclared(sources, project["dependencies"] + for_users) == set()


def test_a_package_that_only_comes_with_another_is_found():
    source = {"api/new.py": "import jinja2, markupsafe, os\nfrom PIL import Image"}
    assert undeclared(source, ["Jinja2>=3.1"]) == {"markupsafe", "PIL"}
    assert undeclared(source, ["Jinja2>=3.1", "MarkupSafe", "pillow>=10"]) == set()


def test_every_test_has_a_time_limit(request):
    given = request.config.getoption("timeout")
    assert (given or request.node.get_closest_marker("timeout").args[0]) > 0


def test_the_wheel_lists_every_package(sources, pyproject):
    found = {module_name(f"{folder_of(path)}/__init__.py") for path in sources}
    assert set(pyproject["tool"]["setuptools"]["packages"]) == found
