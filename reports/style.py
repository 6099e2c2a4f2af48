"""One look for every figure: colours, markers, axes, and the three file formats."""

import io
import math
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator
from numpy.typing import NDArray
from PIL import Image

from v2vmatch.reports.svg import compact
from v2vmatch.reports.text import printable

COLUMN, PAGE = 3.5, 7.16  # inches, in a journal of two columns
INK, MUTED, GRID = "#1c2330", "#5b6575", "#e4e8ee"
# Okabe and Ito's hues and three of Paul Tol's, which stay apart under colour blindness.
BLUE, SKY, GREEN, ORANGE = "#0072b2", "#56b4e9", "#009e73", "#e69f00"
VERMILION, PINK, INDIGO, WINE, OLIVE = "#d55e00", "#cc79a7", "#332288", "#882255", "#999933"

# No palette keeps twenty colours apart, so hue, marker and line together name a solver.
_LOOKS = {
    "auto": (INK, "o", "-"),
    "hungarian": (BLUE, "s", "-"),
    "auction": (SKY, "D", "-"),
    "scipy": (GREEN, "^", "-"),
    "pulp": (VERMILION, "v", "-"),
    "pulp-reduced": ("#a34400", "<", "--"),
    "highs[form=reduced]": ("#3d7a99", "<", "--"),
    "highs[form=reduced,relax=true]": ("#77aabb", ">", ":"),
    "pulp-cbc": (ORANGE, ">", "-."),
    "cpsat": (WINE, "P", "-"),
    "cpsat-reduced": ("#aa4499", "p", "--"),
    "cpsat-default": (PINK, "X", ":"),
    "highs": ("#ee7733", "H", "-"),
    "scip": ("#004488", "8", "-."),
    "pyomo": ("#997700", "X", "--"),
    "linopy": ("#0099bb", "P", ":"),
    "min-cost-flow": ("#6699cc", "*", "--"),
    "exhaustive": ("#664400", "h", ":"),
    "lagrangian": (INDIGO, "*", "-"),
    "greedy": ("#c98a00", "d", "--"),
    "random": ("#8a8f98", "x", ":"),
    "unconstrained": ("#555b66", "+", "-."),
    "lap": (OLIVE, "o", "--"),
    "lapjv": ("#44aa99", ">", "--"),
    "fastlap": ("#117733", "h", "-."),
    "ortools-lsa": ("#7766cc", "d", ":"),
    "max-min": ("#b5487f", "^", "-."),
    "reuse-distance": ("#2a9d8f", "v", "-."),
    "in-turns": (SKY, "s", "--"),
    "mode4": (VERMILION, "^", "-"),
    "mode2": (PINK, "<", "--"),
    "reception": (BLUE, "D", "-"),
    "reception-positions": ("#7766cc", "p", "--"),
    "reception-old-positions": (WINE, "h", ":"),
}
_SPARE_COLOURS = ("#ee3377", "#0099bb", "#117733", "#6699cc", "#997700", "#994455", "#004488")
_SPARE_MARKERS = ("8", "H", "X", "P", "d")

_RC: dict[Any, Any] = {
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": 9,
    "text.color": INK,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.handlelength": 2.6,
    "svg.fonttype": "none",
    "svg.hashsalt": "v2vmatch",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


def colour(solver: str) -> str:
    """The solver's colour, the same in every figure and every run."""
    return _look(solver)[0]


def line(solver: str) -> dict[str, Any]:
    """Keywords for ``Axes.plot``: the solver's colour, marker, line style and label."""
    hue, marker, dashes = _look(solver)
    return {"color": hue, "marker": marker, "linestyle": dashes, "label": literal(solver)}


def in_order(solvers: Iterable[str]) -> list[str]:
    """Each solver once, in the order of every legend and table."""
    rank = {name: place for place, name in enumerate(_LOOKS)}
    return sorted(dict.fromkeys(solvers), key=lambda name: rank.get(name, len(rank)))


def _look(solver: str) -> tuple[str, str, str]:
    code = zlib.crc32(printable(solver).encode())
    spare = _SPARE_COLOURS[code % len(_SPARE_COLOURS)], _SPARE_MARKERS[code % len(_SPARE_MARKERS)]
    return _LOOKS.get(solver, (*spare, "-"))


def literal(text: str) -> str:
    """Text that Matplotlib draws as typed."""
    shown = printable(text).replace("$", r"\$")
    # A legend skips labels that start with an underscore.
    return f"\u200b{shown}" if shown.startswith("_") else shown


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.style.context(["default", _RC]), warnings.catch_warnings():
        # The SVG keeps such a character as text, and a browser finds a font for it.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class _Figure(Figure):
    """Jupyter shows a plain figure only after pyplot has been used."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        with _styled():
            self.savefig(png, format="png", dpi=110)
        return png.getvalue()


@contextmanager
def canvas(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (9.0, 4.0), **shared: Any
) -> Iterator[tuple[Figure, list[Axes]]]:
    """A new figure of ``size`` inches and its axes, row by row. Draw inside the block.

    Further keywords, such as ``sharey``, go to ``Figure.subplots``.
    """
    with _styled():
        figure = _Figure(figsize=size, layout="constrained")
        FigureCanvasAgg(figure)
        yield figure, list(figure.subplots(rows, columns, squeeze=False, **shared).flat)


def label_ticks(axis: Axis, write: Any = "{:g}".format) -> None:
    """Label major ticks by ``write(value)`` and drop minor ones, as suits a log axis."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: write(value)))
    axis.set_minor_locator(NullLocator())


def legend_below(figure: Figure, columns: int = 6) -> None:
    """One legend for all panels, with each label once."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if labels := in_order(entries):
        fitting = int(figure.get_figwidth() / (0.6 + 0.07 * max(map(len, labels))))
        handles = [entries[label] for label in labels]
        rows = math.ceil(len(labels) / max(1, min(columns, fitting)))
        ncols = math.ceil(len(labels) / rows)
        figure.legend(handles, labels, loc="outside lower center", ncols=ncols)


def encode(figure: Figure) -> dict[str, bytes]:
    """The figure as ``svg``, ``pdf`` and ``png``. The same figure gives the same bytes."""
    png, svg, pdf = io.BytesIO(), io.BytesIO(), io.BytesIO()
    with _styled():
        figure.set_dpi(150)
        agg = FigureCanvasAgg(figure)
        agg.draw()  # type: ignore[no-untyped-call]
        figure.set_layout_engine("none")  # lay out once, not once a format
        pixels = np.asarray(agg.buffer_rgba())  # type: ignore[no-untyped-call]
        _with_palette(pixels).save(png, "png")
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(_SVG_METADATA))
        figure.savefig(pdf, format="pdf", metadata=dict.fromkeys(_PDF_METADATA))
    drawing = compact(svg.getvalue().decode())
    return {"svg": drawing.encode(), "pdf": pdf.getvalue(), "png": png.getvalue()}


def _with_palette(pixels: NDArray[np.uint8]) -> Image.Image:
    """An image of 256 colours, a third of the size, in which flat colours stay exact."""
    image = Image.fromarray(pixels).convert("RGB")
    indexed = image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    inked = (pixels[..., :3] < 255).any(axis=2)
    packed = np.dstack([pixels[..., :3], np.asarray(indexed)])[inked].view(np.uint32)
    colours, counts = np.unique(packed, return_counts=True)
    palette = np.full((256, 3), 255, dtype=np.uint8)
    # Each entry becomes the commonest of the colours that it stands for.
    for *rgb, entry in colours[counts.argsort(kind="stable")].view(np.uint8).reshape(-1, 4):
        palette[entry] = rgb
    palette[np.asarray(indexed)[~inked][:1]] = 255
    indexed.putpalette(palette.tobytes())
    return indexed


_SVG_METADATA = ("Date", "Creator", "Format", "Type")
_PDF_METADATA = ("CreationDate", "Creator", "Producer")
