"""The import order, and the list of packages that the wheel is built from."""

import ast
import tomllib

import pytest

ALLOWED = {
    "formulations": {"formulations"},
    "instances": {"formulations", "instances"},
    "solvers": {"formulations", "solvers"},
    "bench": {"formulations", "instances", "solvers", "bench"},
    "reports": {"formulations", "reports", "bench records"},
}


def layers_imported(source):
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            prefix = "v2vmatch.relative" if node.level else node.module
            names += [f"{prefix}.{alias.name}" for alias in node.names]
    ours = [[*name.split(".")[1:], "api"] for name in names if name.split(".")[0] == "v2vmatch"]
    return {"bench records" if p[0] == "bench" and "records" in p else p[0] for p in ours}


@pytest.mark.parametrize("folder", ALLOWED)
def test_a_folder_imports_only_what_lies_below_it(root, folder):
    allowed = ALLOWED[folder] | ({"bench records"} if folder == "bench" else set())
    files = list((root / folder).rglob("*.py"))
    beyond = {path.name: layers_imported(path.read_text("utf-8")) - allowed for path in files}
    assert files
    assert {name: layers for name, layers in beyond.items() if layers} == {}


def test_the_import_check_sees_every_way_to_import():
    source = "import v2vmatch\ndef f():\n from v2vmatch import solvers\n from ..bench import x"
    assert layers_imported(source) == {"api", "solvers", "relative"}


def test_the_wheel_lists_every_package(root):
    listed = tomllib.loads((root / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {
        ".".join(["v2vmatch", *path.parent.relative_to(root).parts]).replace(".api", "", 1)
        for folder in ("api", *ALLOWED)
        for path in (root / folder).rglob("__init__.py")
    }
    assert set(listed) == found
