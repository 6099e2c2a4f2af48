"""A solver with the settings that were given in its brackets."""

from collections.abc import Mapping
from dataclasses import replace

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.models.edges import check_form
from v2vmatch.solvers.models.request import Setup, family
from v2vmatch.solvers.running.brackets import Value, spelled
from v2vmatch.solvers.running.solver import Solver

_RANGES = {"seed": range(2**31), "threads": range(1, 1025)}
_INSTALL = {
    "cbc": 'pip install "pulp[cbc]", or put cbc on the PATH',
    "scip": 'pip install ".[models]" in the v2vmatch checkout',
}


def configured(solver: Solver, settings: Mapping[str, Value]) -> Solver:
    """Its name spells the settings in one way: sorted, and without those that are the default."""
    given = dict(settings)
    try:
        for key, value in settings.items():
            _check(solver, key, value)
    except InputError as error:
        raise InputError(f"solver {spelled(solver.name, settings)}: {error}") from None
    if "back_end" in solver.keys and "back_end" in given:
        given["back_end"] = str(given["back_end"]).lower()
    given = {k: v for k, v in given.items() if k not in solver.keys or v != getattr(Setup, k)}
    solver = replace(solver, name=spelled(solver.name, given), given=tuple(sorted(given.items())))
    if "form" in solver.keys:
        solver = replace(solver, form=solver.setup.form)
    if "back_end" in solver.keys and (name := solver.setup.back_end) != "highs":
        return replace(
            solver,
            back_end=family(name),
            packages=("pulp", "pyscipopt") if name == "scip" else ("pulp",),
            install=_INSTALL.get(name, f"install {name} so that PuLP finds it"),
        )
    return solver


def _check(solver: Solver, key: str, value: Value) -> None:
    if key not in solver.keys and not solver.passes_on:
        takes = f"only {', '.join(solver.keys)}" if solver.keys else "no settings"
        raise InputError(f"it has no setting {key!r}. It takes {takes}.")
    if key in _RANGES and (type(value) is not int or value not in _RANGES[key]):
        least, most = _RANGES[key][0], _RANGES[key][-1]
        raise InputError(f"{key}: found {value}. Give a whole number from {least} to {most}.")
    if key not in solver.keys:
        return
    if key in ("relax", "tuned") and not isinstance(value, bool):
        raise InputError(f"{key}: found {value}. Give true or false.")
    if key == "form":
        check_form(value)
        if value == "pairwise" and not solver.overlap:  # its pairs are clusters that overlap
            raise InputError("form: it cannot state the pairwise form. Give full or reduced.")
