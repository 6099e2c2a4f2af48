"""What a report says, apart from its format. Every string is plain text, never markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from matplotlib.figure import Figure

Tone = Literal["good", "bad", "warn", "plain"]


@dataclass(frozen=True)
class Strong:
    text: str


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Badge:
    """A verdict. Its words carry the meaning, and its colour only repeats it."""

    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class SolverName:
    """A solver's name, beside its colour."""

    text: str


@dataclass(frozen=True)
class Link:
    text: str
    target: str


@dataclass(frozen=True)
class Number:
    """A table cell that readers see as ``text`` and that the CSV holds as ``value``."""

    text: str
    value: float | None
    strong: bool = False


Span = str | Strong | Code | Badge | SolverName | Link | Number
Text = Span | Sequence[Span]
Cell = Span | int | float | None


@dataclass(frozen=True)
class Heading:
    """A section (level 2, listed in the contents) or a subsection (level 3)."""

    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]


@dataclass(frozen=True)
class Answer:
    """A question, its answer in a few words, and a sentence of evidence."""

    question: str
    headline: str
    detail: Text
    tone: Tone = "plain"


@dataclass(frozen=True)
class Answers:
    """The cards that open a report."""

    items: Sequence[Answer]


@dataclass(frozen=True)
class Table:
    """A table, also written as ``tables/NAME.csv`` and ``tables/NAME.tex``.

    Attributes
    ----------
    rows
        Columns that hold numbers are set flush right. ``None`` is an empty cell.
    folded
        Whether the reader opens it with a click, as suits a long table.
    """

    name: str
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    folded: bool = False


@dataclass(frozen=True)
class Picture:
    """A figure, also written as ``figures/NAME`` in SVG, PDF and PNG."""

    name: str
    caption: str
    figure: Figure


Block = Heading | Paragraph | Bullets | Answers | Table | Picture


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    blocks: Sequence[Block]


def spans(text: Text) -> Sequence[Span]:
    """The pieces of a text."""
    return [text] if isinstance(text, Span) else text


def plain(text: Text) -> str:
    """A text without its emphasis."""
    return "".join(span if isinstance(span, str) else span.text for span in spans(text))
