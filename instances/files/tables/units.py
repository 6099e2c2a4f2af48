"""What headings, units and titles say that the numbers of a table are."""

import re
from collections.abc import Iterable, Sequence

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.names import key, quote
from v2vmatch.instances.files.numerals import is_number
from v2vmatch.instances.files.options import Doubt, ReadOptions
from v2vmatch.instances.files.tables.table import Record, Table, filled

BRACKETS = re.compile(r"\(.*\)|\[.*\]")
_BITS = r"[kmg]?(?:bits?|bps|bit ?s|b s|bytes? s)(?: s)?(?: hz)?"
_UNITS = {
    "db": r"db|decibels?",
    "linear": r"lin|linear",
    "power": r"db[mwi]|mw|watts?",
    "bits": _BITS,
}
_QUANTITIES = {
    "sinr": r"sinrs?|snrs?|snir|sir",
    "rate": r"rates?|throughput|capacity",
    "cost": r"costs?|minimi[sz]\w+|(?:sense|objective) min|lower is better",
    "loss": r"\w*loss|gains?|attenuation|rsrp|rssi|interference",
}
_MEANINGS = {
    name: re.compile(rf"\b(?:{words})\b") for name, words in (_UNITS | _QUANTITIES).items()
}
_FILLERS = (
    r"units?|values?|all|are|in|of|per|matrix|table|ms|eur|usd|vehicles?"
    r"|(?:sub ?)?(?:frame|channel)s?"
)
_PLAIN = re.compile(rf"\b(?:{'|'.join([*_UNITS.values(), *_QUANTITIES.values(), _FILLERS])})\b")
_NUMBERED = re.compile(r"[^\W\d_]*[\W_]*\d+")  # such as "sf 1"
_SETTING = re.compile(r"\d\s*db\w?|db\w?\W*?[:=]\s*[-+−]?\d", re.IGNORECASE)  # such as "23 dBm"
_SUFFIX = re.compile(
    rf"[\s_/]*(?:[(\[](?:in )?|[\s_/](?:in )?)(?:db|linear|{_BITS.replace(' ', '/')})[)\]]?\s*$",
    re.IGNORECASE,
)
# What may be said of each kind of values, and what must be.
_VALUES = {
    "sinr_db": ({"sinr", "db"}, "db"),
    "sinr": ({"sinr", "linear"}, "linear"),
    "cost": ({"cost"}, "cost"),
}
_ADVICE = (
    "Say what the numbers are: --values sinr_db for SINR in dB, --values sinr for linear SINR, "
    "--values cost to minimize them, or --values weight to maximize them as they are."
)


def without_unit(heading: str) -> str:
    """``sf1`` for ``sf1 (dB)``."""
    return heading if len(heading) > 100 else _SUFFIX.sub("", heading)


def is_units(cells: Sequence[str]) -> bool:
    """Whether a row holds only units, such as ``[dB]``, ``SINR in dB`` or ``-``."""
    if any(map(is_number, cells)):
        return False
    if all(map(_is_unit, cells)):
        return True
    # Above the labels it may say anything, such as "text" or "index".
    measured = any(_is_unit(cell) and _meanings(cell) & _UNITS.keys() for cell in cells[1:])
    return measured and not any(re.search(r"\d", cell) for cell in cells)


def stated_values(
    table: Table,
    options: ReadOptions,
    columns: Iterable[str],
    titles: Sequence[Record],
    named: str | None = None,
) -> str | None:
    """What the numbers are by the table's own words. Words that leave it open are an error.

    Parameters
    ----------
    columns
        The headings and units of the columns of weights. They count before the titles.
    named
        What the heading of a long table's column says by itself.
    """
    texts = {text: found for text in dict.fromkeys(columns) if (found := _meanings(text))}
    _refuse_mixed(table, texts)
    said, plain = set().union(*texts.values()), set(filter(_is_plain, texts))
    if not said & {"rate", "bits", "cost"} and not ("sinr" in said and said & _UNITS.keys()):
        for title in map(_without_settings, titles):
            found = _meanings(title) - {"rate", "bits"}
            if _MEANINGS["rate"].match(_words(title)) and "db" not in found:
                continue  # such as "Rates from SINR"
            texts[title] = found if "sinr" in found | said else found - {"linear"}
            plain |= {title} if _is_plain(title) and not re.search(r"\d", title) else set()
    values = options.values or _decide(table, options, texts, plain, named)
    if (values or "").startswith("sinr") and options.bandwidth == ReadOptions.bandwidth:
        for record in [r for r in titles if "bandwidth" in key("".join(r.cells))][:1]:
            shown = quote(" ".join(record.cells))
            table.notes.append(Doubt(f"{shown} does not set the bandwidth. Pass --bandwidth."))
    return values


def units_among(cells: Sequence[str]) -> list[str]:
    """The units in a column. Where some rows lack one, that is said, for it leaves a doubt."""
    distinct = dict.fromkeys(cells)
    units = [cell for cell in distinct if _is_unit(cell) and _meanings(cell) & _UNITS.keys()]
    return units if len(units) == len(distinct) else [f"{unit} in some rows" for unit in units]


def _decide(
    table: Table,
    options: ReadOptions,
    texts: dict[str, set[str]],
    plain: set[str],
    named: str | None,
) -> str | None:
    """All texts must agree, and one that is ``plain`` must say it."""
    said = set().union(*texts.values())
    if not said & {"db", "power", "sinr", "linear"} and ("cost" not in said or options.sense):
        return named
    for values, (meanings, telling) in _VALUES.items():
        if said <= meanings and values == named:
            return values
        if said <= meanings and (clear := [t for t in texts if t in plain and telling in texts[t]]):
            table.notes.append(
                f"Read as {values}, for the table says {quote(clear[0])}. If not, pass --values."
            )
            return values
    shown = " and ".join([quote(text) for text, found in texts.items() if found][:2])
    raise InputError(f"{table.name}: the table says {shown}. {_ADVICE}")


def _refuse_mixed(table: Table, texts: dict[str, set[str]]) -> None:
    for kinds in (_UNITS, _QUANTITIES):
        first: dict[object, str] = {}
        for text, found in texts.items():
            if stated := frozenset(found & kinds.keys()):
                scale = _MEANINGS["bits"].search(_words(text)) if "bits" in stated else None
                first.setdefault((stated, scale and scale[0][0]), text)
        if len(first) > 1:
            shown = " and ".join(map(quote, list(first.values())[:2]))
            raise InputError(
                f"{table.name}: the table holds both {shown}. Give all weights in one unit."
            )


def _without_settings(title: Record) -> str:
    """``Noise figure, 9 dB`` says nothing of the weights."""
    cells = title.cells[: filled(title.cells)][:50]
    setting = len(cells) in (2, 3) and is_number(cells[1]) and "sinr" not in _meanings(cells[0])
    return "" if setting else _SETTING.sub(" 0", " ".join(cells)[:500])


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z])|(?<=[A-Z]{3})(?=dB)", " ", text[:500]).casefold()
    return " ".join(re.findall(r"[^\W\d_]+", re.sub(r"(?<=sinr)(?=db|lin)", " ", spaced)))


def _meanings(text: str) -> set[str]:
    words = _words(text)
    return {name for name, spelling in _MEANINGS.items() if spelling.search(words)}


def _is_plain(text: str) -> bool:
    """Whether it holds nothing but words that we know, and numbered names."""
    return not _PLAIN.sub("", _words(_NUMBERED.sub(" ", text[:500]))).strip()


def _is_unit(cell: str) -> bool:
    if re.search(r"\d", cell):
        return bool(
            BRACKETS.fullmatch(cell.strip()) and "bits" in _meanings(cell) and _is_plain(cell)
        )
    return bool(BRACKETS.fullmatch(cell.strip())) or _is_plain(cell)
