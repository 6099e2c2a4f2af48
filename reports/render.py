"""Writes a document into a folder: ``index.html``, ``report.md``, tables and figures."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import jinja2
from markupsafe import Markup

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.atomic import check_writable, replacing
from v2vmatch.reports import style, tables
from v2vmatch.reports.document import Document, Picture, Table, spans
from v2vmatch.reports.latex import as_latex
from v2vmatch.reports.markdown import SIGNATURE, as_markdown
from v2vmatch.reports.svg import with_own_ids
from v2vmatch.reports.text import printable

_MANIFEST = re.compile(r'<meta name="v2vmatch-files" content="([^"]*)">')
_OWN_FILE = re.compile(r"figures/[\w-]+\.(svg|pdf|png)|tables/[\w-]+\.(csv|tex)")


def render(document: Document, out: Path) -> Path:
    """Write the report into ``out`` and return the path of its page.

    The page lists the files that belong to it. So a later report removes what an earlier one
    left, and nothing else.
    """
    check_folder(out)
    files = _attachments(document)
    for name in set(_earlier_files(out)) - set(files):
        with suppress(OSError):
            (out / name).unlink()
    pages = {"index.html": _as_html(document, files), "report.md": as_markdown(document)}
    for name, data in ({name: text.encode() for name, text in pages.items()} | files).items():
        with replacing(out / name) as scratch:
            scratch.write_bytes(data)
    return out / "index.html"


def check_folder(out: Path) -> None:
    """Refuse a folder that is unwritable, or in which a report would replace someone's page."""
    if os.path.isfile(out):  # noqa: PTH113, as Path raises on a name that is too long
        raise InputError(f"{out}: this is a file. Name a folder for the report.")
    for name in ("index.html", "report.md", "figures/any.svg", "tables/any.csv"):
        check_writable(out / name, out)
    for name, mark in (("index.html", 'name="v2vmatch-files"'), ("report.md", SIGNATURE)):
        if (text := _read(out / name)) and mark not in text:
            raise InputError(
                f"{out / name}: v2vmatch did not write this file, and will not replace it. "
                "Move it, or name another folder."
            )


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _earlier_files(out: Path) -> list[str]:
    found = _MANIFEST.search(_read(out / "index.html"))
    return [name for name in (found[1].split() if found else []) if _OWN_FILE.fullmatch(name)]


def _attachments(document: Document) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for block in document.blocks:
        if isinstance(block, Table):
            texts = {"csv": tables.as_csv(block), "tex": as_latex(block)}
            new = {f"tables/{block.name}.{end}": text.encode() for end, text in texts.items()}
        elif isinstance(block, Picture):
            images = style.encode(block.figure)
            new = {f"figures/{block.name}.{end}": data for end, data in images.items()}
        else:
            continue
        if new.keys() & files.keys() or not all(map(_OWN_FILE.fullmatch, new)):
            raise ValueError(f"{block.name!r} is used twice, or is no plain file name.")
        files |= new
    return files


def _as_html(document: Document, files: Mapping[str, bytes]) -> str:
    def inline_svg(picture: Picture) -> Markup:
        return Markup(with_own_ids(files[f"figures/{picture.name}.svg"].decode(), picture.name))

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {
        "kind": lambda value: type(value).__name__,
        "anchor": lambda text: "-".join(re.findall(r"\w+", text.lower())),
        "spans": spans,
        "shown": tables.shown,
        "numeric_columns": tables.numeric_columns,
        "colour": style.colour,
        "svg": inline_svg,
    }
    return environment.get_template("page.html").render(document=document, files=list(files))
