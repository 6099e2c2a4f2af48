"""``v2vmatch generate``"""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from v2vmatch.console import JsonFlag, note, print_json, say
from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.families import generation
from v2vmatch.instances.files.formats.reading import describe
from v2vmatch.instances.files.formats.writing import INSTANCE_ENDINGS, check_fits, write_instance
from v2vmatch.instances.files.tables.table_writing import check_output
from v2vmatch.instances.library import entries
from v2vmatch.instances.recipe import Recipe

_ROAD = "Only for freeway"


def _for_trace(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=_ROAD)


def command(
    family: Annotated[
        str,
        typer.Argument(
            metavar="FAMILY",
            help=f"One of: {', '.join(generation.SUMMARIES)}. Or a name from `v2vmatch library`.",
        ),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help=f"The file: {' '.join(INSTANCE_ENDINGS)}")
    ],
    vehicles: Annotated[int, typer.Option("--vehicles", "-n", help="In each cluster.")] = 100,
    subchannels: Annotated[int, typer.Option("--subchannels", "-k", help="In a subframe.")] = 7,
    subframes: Annotated[int | None, typer.Option(help="By default the family's own.")] = None,
    clusters: Annotated[int | None, typer.Option(help="By default the family's own.")] = None,
    overlap: Annotated[
        float, typer.Option(help="The share of a cluster that others hold too, where they overlap.")
    ] = 0.3,
    seed: Annotated[int, typer.Option(help="The same seed gives the same weights.")] = 0,
    floats: Annotated[bool, typer.Option("--float", help="Do not round to whole bit/s.")] = False,
    period: Annotated[int, typer.Option(help="Counted from 0.", rich_help_panel=_ROAD)] = 0,
    trace: Annotated[
        Path | None, typer.Option(help="Take the positions from a trace.", rich_help_panel=_ROAD)
    ] = None,
    coordinates: Annotated[
        str | None, _for_trace("What a trace's x and y are: metres or degrees.", "UNIT")
    ] = None,
    decimal: Annotated[str | None, _for_trace("A trace's decimal mark: . or ,", "MARK")] = None,
    encoding: Annotated[str | None, _for_trace("A trace's, such as cp1252.", "NAME")] = None,
    columns: Annotated[
        str | None, _for_trace("A trace's, as in time=1,id=2,x=3,y=4.", "NAMES")
    ] = None,
    overlapping: Annotated[
        bool, typer.Option("--overlapping", help="Let clusters overlap.", rich_help_panel=_ROAD)
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a seeded instance of a family, or one of the library."""
    check_output(output, INSTANCE_ENDINGS, trace)
    if trace is None and (coordinates or decimal or encoding or columns):
        raise InputError(
            "--columns, --coordinates, --decimal and --encoding describe a trace. Give --trace."
        )
    recipe = Recipe(family, vehicles, subchannels, seed, subframes, clusters, overlap, not floats)
    check = partial(check_fits, output, named=family == "freeway")
    if family not in generation.SUMMARIES and any(map(str.isdigit, family)):
        [entry] = entries.select(family)
        if recipe != Recipe(family) or period or trace or overlapping:
            raise InputError(
                f"{family} is an instance of the library, which no option changes. Leave them "
                f"out, or generate the family {entry.recipe.family}."
            )
        instance = entry.instance()
    elif not (period or trace or overlapping):
        instance = generation.generate(recipe, check)
    elif family == "freeway":
        from v2vmatch.instances.families.road import period_instance
        from v2vmatch.instances.roads.traces.positions import Trace

        source = None if trace is None else Trace(trace, coordinates, decimal, encoding, columns)
        instance = period_instance(source, period, recipe, overlapping, check=check)
        for line in source.notes if source else ():
            note(line)
    else:
        raise InputError(
            f"{family!r} has no road, so --period, --trace and --overlapping do not apply. "
            "Use the family freeway, or leave them out."
        )
    write_instance(instance, output)
    if as_json:
        shape = dict(
            zip(("vehicles", "subframes", "subchannels"), instance.weights.shape, strict=True)
        )
        about = {"clusters": len(instance.clusters), "instance": instance.digest()}
        print_json({"file": str(output), **shape, "sense": instance.sense, **about})
    else:
        say(f"Wrote {output}: {describe(instance, 'weights')}.")
