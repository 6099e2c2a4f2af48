"""``campaign.csv``: a row for each road, seed and scheduler."""

from pathlib import Path

from v2vmatch.bench.campaign.records import Campaign
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.support.atomic import check_writable
from v2vmatch.instances.files.tables.table_writing import write_delimited

FILE_NAME = "campaign.csv"
_START = b"road,density,seed,scheduler,"


def check(folder: Path) -> None:
    """Only a table of ours is replaced."""
    check_writable(path := folder / FILE_NAME, folder)
    if path.exists():
        with path.open("rb") as file:
            if _START not in file.read(len(_START) + 3):
                raise InputError(
                    f"{path}: v2vmatch did not write this file, and will not replace it. "
                    "Move it, or name another folder."
                )


def write(campaign: Campaign, folder: Path) -> None:
    rows = campaign.rows()
    cells = (["" if cell is None else cell for cell in row.values()] for row in rows)
    accents = not "".join([*campaign.runs, *campaign.schedulers]).isascii()
    write_delimited(folder / FILE_NAME, [list(rows[0]), *cells], accents)
