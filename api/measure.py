"""``python -m v2vmatch.measure NAME`` repeats a measurement of the docs. It is not public API."""

import typer

from v2vmatch import solve
from v2vmatch.bench.measure import (
    cliffs,
    junction,
    kinds,
    overlap,
    proofs,
    reading,
    roads,
    speed,
    stopping,
    stress,
    warm_start,
)
from v2vmatch.solvers.assignment import code

app = typer.Typer(no_args_is_help=True, add_completion=False, help=__doc__)
app.command("speed", help="Speed against other libraries.")(lambda: speed.main(solve))
app.command("kinds", help="Other weights, arrays and calls.")(lambda: kinds.main(solve))
app.command("warm-start", help="What a warm start saves.")(lambda: warm_start.main(solve))
app.command("cliffs", help="Weights and starts that mislead.")(lambda: cliffs.main(solve))
app.command("stopping", help="How soon a long solve stops.")(stopping.main)
app.command("stress", help="Prove the results of awkward instances.")(stress.main)
app.command("junction", help="The fast solver on overlapping clusters.")(junction.main)
app.command("proofs", help="Proofs for overlapping clusters.")(proofs.main)
app.command("overlap", help="Densely overlapping clusters under a time limit.")(overlap.main)
app.command("reading", help="Long tables against pandas.")(reading.main)
app.command("roads", help="Allocation time on a road.")(roads.main)
app.command("road-losses", help="Lost messages on a road.")(roads.losses)
app.command("road-crowds", help="Time against the vehicles at once.")(roads.crowds)
app.command("road-memory", help="Memory against a trace's length.")(roads.memory)

if __name__ == "__main__":
    code.chosen()  # every solve is then by the kernels
    app()
