"""A document as Markdown that reads well on a git host."""

import html
import re
from urllib.parse import quote

from v2vmatch.reports import document as doc
from v2vmatch.reports.tables import numeric_columns, shown
from v2vmatch.reports.text import markdown, printable

SIGNATURE = "<!-- Written by v2vmatch, which replaces this file with each new report. -->"


def as_markdown(document: doc.Document) -> str:
    """The text of ``report.md``."""
    parts = [f"# {markdown(document.title)}", markdown(document.subtitle)]
    return "\n\n".join([*parts, *map(_block, document.blocks), SIGNATURE]) + "\n"


def _block(block: doc.Block) -> str:
    match block:
        case doc.Heading(text, level):
            return f"{'#' * level} {markdown(text)}"
        case doc.Paragraph(text):
            return _inline(text)
        case doc.Bullets(items):
            return "\n".join(f"- {_inline(item)}" for item in items)
        case doc.Answers(answers):
            return "\n".join(
                f"- {markdown(a.question)} **{markdown(a.headline)}.** {_inline(a.detail)}"
                for a in answers
            )
        case doc.Table():
            return _table(block)
        case doc.Picture(name, caption):
            links = f"[SVG](figures/{name}.svg), [PDF](figures/{name}.pdf)"
            return f"![{markdown(name)}](figures/{name}.png)\n\n{markdown(caption)} ({links})"


def _table(table: doc.Table) -> str:
    rows = [
        [markdown(column) for column in table.columns],
        ["--:" if numeric else "---" for numeric in numeric_columns(table)],
        *([_span(shown(cell), in_table=True) for cell in row] for row in table.rows),
    ]
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    links = f"[CSV](tables/{table.name}.csv), [LaTeX](tables/{table.name}.tex)"
    if table.folded:
        summary = html.escape(printable(table.caption), quote=False)
        return f"<details><summary>{summary}</summary>\n\n{grid}\n\n{links}\n\n</details>"
    return f"{markdown(table.caption)} ({links})\n\n{grid}"


def _inline(text: doc.Text) -> str:
    return "".join(map(_span, doc.spans(text)))


def _span(span: doc.Span, in_table: bool = False) -> str:
    match span:
        case doc.Strong(text) | doc.Badge(text) | doc.Number(text, strong=True):
            return text.replace(text.strip(), f"**{markdown(text.strip())}**", 1)
        case doc.Code(text):
            fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
            code = printable(text).replace("|", r"\|") if in_table else printable(text)
            return f"{fence} {code} {fence}" if "`" in text else f"`{code}`"
        case doc.Link(text, target):
            return f"[{markdown(text)}]({quote(target, safe='/:#')})"
        case _:
            return markdown(doc.plain(span))
