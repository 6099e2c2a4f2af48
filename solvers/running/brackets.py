"""A solver's settings as text: ``highs[form=reduced,relax=true]``."""

import math
import re
from collections.abc import Mapping

from v2vmatch.formulations.errors import InputError

Value = bool | int | float | str
_NAME = re.compile(r"([^\[\]]+)(?:\[([^\[\]]*)\])?")
_SETTING = re.compile(r"\s*([A-Za-z_][\w./-]*)\s*=\s*([^\s=][^=]*?)\s*")


def parse(text: str) -> tuple[str, dict[str, Value]]:
    """The name before the brackets, and the settings in them."""
    if not (whole := _NAME.fullmatch(text.strip())):
        raise InputError(
            f"solver {text!r}: give a name, perhaps with settings, as in highs[form=reduced]."
        )
    settings: dict[str, Value] = {}
    for part in whole[2].split(",") if (whole[2] or "").strip() else ():
        if not (setting := _SETTING.fullmatch(part)):
            raise InputError(f"solver {text}: found {part.strip()!r}. Give each as key=value.")
        if setting[1] in settings:
            raise InputError(f"solver {text}: {setting[1]} is given twice. Give it once.")
        settings[setting[1]] = _value(setting[2])
    return whole[1].strip(), settings


def spelled(name: str, settings: Mapping[str, Value]) -> str:
    """The inverse of ``parse``, with the keys sorted."""
    texts = {k: str(v).lower() if isinstance(v, bool) else v for k, v in settings.items()}
    inside = ",".join(f"{key}={texts[key]}" for key in sorted(texts))
    return f"{name}[{inside}]" if inside else name


def split_names(text: str) -> list[str]:
    """The names of a list with commas. A comma within brackets does not count."""
    return [name.strip() for name in re.split(r",(?![^\[]*\])", text) if name.strip()]


def _value(text: str) -> Value:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if re.fullmatch(r"[+-]?[0-9]{1,30}", text):
        return int(text)
    try:
        number = float(text)
    except ValueError:
        return text
    if not math.isfinite(number):
        return text
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
