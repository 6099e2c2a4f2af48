"""Writes a reproduction into a folder: the page, its figures and tables, and the data files."""

from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from v2vmatch.bench.paper.records import Reproduction
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.atomic import write_text
from v2vmatch.formulations.support.wording import counted
from v2vmatch.reports import document as doc
from v2vmatch.reports.paper import audit
from v2vmatch.reports.paper.data_files import NAMES, data_files
from v2vmatch.reports.paper.simulations import simulations
from v2vmatch.reports.render import check_folder, render

_TITLE = "Conflict-free V2V allocation: the paper, reproduced and audited"


def check_destination(out: Path) -> None:
    """Refuse, before the long run, a folder that is unwritable or holds someone's own files."""
    try:
        check_folder(out)
        page = out / "index.html"
        ours = page.is_file() and _TITLE.encode() in page.read_bytes()
        foreign = [name for name in NAMES if not ours and (out / name).exists()]
        foreign += [name for name in ("data", "figures", "tables") if (out / name).is_file()]
    except OSError as error:
        raise InputError(
            f"{out}: cannot write there: {error.strerror}. Name another folder."
        ) from error
    if foreign:
        raise InputError(
            f"{out / foreign[0]}: this file belongs to no earlier reproduction, and is in the way. "
            "Move it, or name another folder."
        )


def write_report(run: Reproduction, out: Path) -> Path:
    """Write everything, and return the path of the page."""
    check_destination(out)
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("v2vmatch", "numpy"))
    blocks = [
        audit.answers(run),
        *_scope(run),
        *simulations(run),
        *audit.audit(run),
        *audit.other_families(run),
    ]
    subtitle = f"{counted(run.runs, 'run')} from seed {run.seed}; {versions}"
    page = render(doc.Document(_TITLE, subtitle, blocks), out)
    for name, text in data_files(run).items():
        write_text(out / name, text)
    return page


def _scope(run: Reproduction) -> Iterator[doc.Block]:
    yield doc.Heading("Scope")
    yield doc.Paragraph(
        [
            "The paper is “Graph-Based Resource Allocation with Conflict Avoidance for V2V "
            "Broadcast Communications” by Abanto-Leon, Koppelaar and Heemstra de Groot (",
            doc.Link("arXiv:1805.06550", "https://arxiv.org/abs/1805.06550"),
            "). It states no SINR distribution, and we lack its plotted values. So ",
            doc.Strong("we reproduce orderings and shapes, not values"),
            f". Our distribution: {run.main.summary}. A rate is 1.26 MHz · log2(1 + SINR), in "
            "whole bit/s.",
        ]
    )
    yield doc.Paragraph(
        "Exhaustive search runs only in the paper’s Figure 5. At 100 vehicles it is out of reach, "
        "and the optimum proven by certificate takes its place. We add the max-min optimum (the "
        "best worst rate, then the best sum) as a yardstick for fairness."
    )
    command = f"v2vmatch paper --runs {run.runs} --seed {run.seed}"
    yield doc.Paragraph(["To make this page again: ", doc.Code(command)])
