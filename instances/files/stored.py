"""What our stored formats share: JSON syntax, the version, and an instance's other fields."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import AXES, Label, Labels
from v2vmatch.instances import limits
from v2vmatch.instances.files.names import key, quote, tidy, whole
from v2vmatch.instances.files.source import Source, ending

FORMAT = 1
_SENSES = {
    word: word[:3] for word in ("max", "maximize", "maximise", "min", "minimize", "minimise")
}
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)


def is_json(source: Source, encoding: str) -> bool:
    """Whether a text file is meant as JSON."""
    start = _FENCE.sub("", source.start.decode(encoding, errors="ignore").replace("\r", "\n"))
    return ending(source.name) == ".json" or bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', start))


def load_json(source: Source, encoding: str) -> Any:
    """The parsed document. A key that appears twice is an error."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(fields := dict(pairs)) < len(pairs):
            repeated = Counter(name for name, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{source.name}: the key {quote(repeated)} appears twice. Keep one.")
        return fields

    limits.check_bytes(source.name, source.size, limits.MAX_DOCUMENT_BYTES)
    text = source.path.read_text(encoding)
    text = _FENCE.sub("", text) if "```" in text else text
    try:
        # "Infinity" stays text, so that a number which overflows can be told from it.
        return json.loads(text, object_pairs_hook=unique, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.name}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg}). JSON allows no comments, single quotes or trailing commas."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(
            f"{source.name}: the JSON is nested too deeply, or has a number thousands of digits "
            "long. Check that this is the right file."
        ) from None


def check_format(name: str, version: object, newest: int = FORMAT) -> None:
    """Refuse a version that this release does not know."""
    number = whole(str(version))
    if number is None or number < 1:
        raise InputError(f'{name}: "format" is {quote(version)}. Give {newest}, or leave it out.')
    if number > newest:
        raise InputError(
            f"{name}: the file has format {version}, and this v2vmatch reads up to format "
            f"{newest}. Upgrade v2vmatch."
        )


def read_sense(name: str, stated: object) -> str | None:
    """The sense that a file states, if any."""
    if stated is not None and key(str(stated)) not in _SENSES:
        raise InputError(f'{name}: "sense" is {quote(stated)}. Give "max" or "min".')
    return None if stated is None else _SENSES[key(str(stated))]


def read_labels(name: str, stated: object) -> Labels:
    """The labels of a ``labels`` field."""
    fields = {} if stated is None else stated
    if not isinstance(fields, Mapping) or not all(
        axis in AXES
        and isinstance(names, list)
        and all(type(n) in (str, int, float) for n in names)
        for axis, names in fields.items()
    ):
        raise InputError(
            f'{name}: "labels" must give lists of texts or numbers for {", ".join(AXES)}.'
        )
    return Labels(**{axis: tuple(map(_label, names)) for axis, names in fields.items()})


def _label(name: str | int | float) -> Label:
    number = None if isinstance(name, str) else whole(str(name))
    return tidy(str(name)) if number is None else number


def label_fields(instance: Instance) -> dict[str, Any]:
    """The ``labels`` field of an instance."""
    return {axis: names for axis in AXES if (names := getattr(instance.labels, axis)) is not None}
