import html
import io
import re
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt
from PIL import Image, ImageColor

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.wording import duration
from v2vmatch.reports import style, text
from v2vmatch.reports.document import Document, Number, Paragraph, Table
from v2vmatch.reports.latex import as_latex
from v2vmatch.reports.render import render
from v2vmatch.reports.tables import as_csv
from v2vmatch.solvers.running.registry import registered

NAMES = [
    "<b>$x_1$|&",
    "_a_",
    "*a*",
    "[a](b)",
    "`a`",
    "a\\",
    "&amp;",
    "# a",
    "1. a",
    "12. a",
    "- a",
    r"\$a$",
]


def page(*blocks):
    return Document("Title", "Subtitle", blocks)


@pytest.mark.parametrize("name", NAMES)
def test_markdown_shows_a_name_as_typed(name):
    rendered = MarkdownIt().render(text.markdown(name))
    assert html.unescape(re.fullmatch(r"<p>([^<]*)</p>\n", rendered)[1]) == name


def test_a_figure_draws_names_as_typed():
    with style.canvas(size=(3, 3)) as (figure, (axes,)):
        for name in NAMES:
            axes.plot([], **style.line(name))
        axes.legend()
    drawn = ElementTree.fromstring(style.encode(figure)["svg"]).itertext()
    assert set(NAMES) <= {label.lstrip("\u200b") for label in drawn}


def test_a_png_keeps_each_solvers_exact_colour_on_white():
    solvers = ["auto", "hungarian", "auction", "scipy", "pulp", "cpsat", "lap", "fastlap"]
    with style.canvas(size=(3, 2)) as (figure, (axes,)):
        for height, solver in enumerate(solvers):
            axes.plot([0, height], **style.line(solver))
    image = Image.open(io.BytesIO(style.encode(figure)["png"])).convert("RGB")
    wanted = {ImageColor.getrgb(colour) for colour in ("white", *map(style.colour, solvers))}
    assert wanted <= {colour for _, colour in image.getcolors()}


def test_no_two_solvers_differ_in_colour_alone():
    looks = [style.line(solver) for solver in registered()]
    assert len({(look["marker"], look["linestyle"]) for look in looks}) == len(looks)


def test_a_csv_holds_plain_numbers_and_no_formula():
    table = Table("t", "", ["=A1", "Time"], [["@x", Number("2 ms", 0.002)], ["-1.5", None]])
    assert as_csv(table) == "'=A1,Time\n'@x,0.002\n-1.5,\n"


def test_latex_spells_out_units_and_aligns_numbers():
    latex = as_latex(Table("t", "", ["Name", "Time"], [["5%", Number("2 µs", 2e-6)]]))
    assert r"\begin{tabular}{lr}" in latex
    assert r"5\% & 2 $\mu$s \\" in latex


@pytest.mark.parametrize(
    ("seconds", "written"),
    [(1.234e-5, "12.3 µs"), (0.99999e-3, "1.00 ms"), (0.1, "100 ms"), (1234.0, "1,230 s")],
)
def test_a_duration_has_three_digits_in_a_fitting_unit(seconds, written):
    assert duration(seconds) == written


def test_a_new_report_removes_the_old_ones_files_and_no_others(tmp_path):
    render(page(Table("old", "", ["a"], [[1]])), tmp_path)
    (tmp_path / "tables/mine.csv").write_text("kept")
    render(page(Paragraph("new")), tmp_path)
    assert [path.name for path in (tmp_path / "tables").iterdir()] == ["mine.csv"]


@pytest.mark.parametrize("name", ["index.html", "report.md"])
def test_someones_own_page_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="did not write this file"):
        render(page(), tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
