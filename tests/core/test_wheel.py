import os
import shutil
import subprocess
import sys

SOURCES = ["api", "formulations", "instances", "solvers", "bench", "reports"]


def test_the_wheel_installs_one_name_and_runs_beside_a_users_own_modules(root, tmp_path):
    source, site, home = tmp_path / "source", tmp_path / "site", tmp_path / "home"
    for folder in SOURCES:
        shutil.copytree(
            root / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(root / name, source)
    offline = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *offline, "--target", site, source], check=True
    )
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} <= {
        "v2vmatch",
        "bin",
        "Scripts",
    }
    assert (site / "v2vmatch" / "py.typed").exists()
    assert (site / "v2vmatch" / "reports" / "templates" / "page.html").exists()
    assert next(site.rglob("statements.toml"))
    assert not (site / "v2vmatch" / "reports" / "reference").exists()

    home.mkdir()
    for name in SOURCES:
        (home / f"{name}.py").write_text("raise SystemExit('the wrong module was imported')")
    code = (
        "import v2vmatch as vm; print(vm.__file__, vm.solve([[10, 9], [9, 1]], 'scipy').objective)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=home,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert done.stdout == f"{site / 'v2vmatch' / '__init__.py'} 18.0\n", done.stderr
