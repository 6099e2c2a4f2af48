"""``--help`` that shows what one types, where Typer would show Python's types."""

from functools import partial
from typing import Any

from typer.core import TyperCommand, TyperGroup

_PLACEHOLDERS = {"int": "N", "integer": "N", "float": "NUMBER", "path": "PATH"}


def _placeholder(parameter: Any, ctx: Any) -> str | None:
    if parameter.param_type_name == "argument" or parameter.is_flag:
        return None
    kind = type(parameter).display_type(parameter, ctx).strip("<>").removeprefix("list[")
    return parameter.metavar or _PLACEHOLDERS.get(kind.rstrip("]").lower(), "TEXT")


def _plainly(parameters: list[Any]) -> list[Any]:
    for parameter in parameters:
        if parameter.param_type_name == "argument":
            parameter.metavar = parameter.metavar or parameter.name.upper()
        parameter.display_type_rich = partial(_placeholder, parameter)  # older Typers never ask
    return parameters


def _in_usage(argument: Any) -> str:
    name: str = argument.metavar.strip("[].")
    return (name if argument.required else f"[{name}]") + ("..." if argument.nargs == -1 else "")


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plainly(super().get_params(ctx))

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [p for p in self.get_params(ctx) if p.param_type_name == "argument"]
        return ["[OPTIONS]", *map(_in_usage, arguments)]


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plainly(super().get_params(ctx))
